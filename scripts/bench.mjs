import { node, setUp } from "./setup.mjs";

await setUp();
node(["bench/main.js", ...process.argv.slice(2)]);
