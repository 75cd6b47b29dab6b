import { node, setUp } from "./setup.mjs";

await setUp();
node(["examples/demo/main.js", ...process.argv.slice(2)]);
