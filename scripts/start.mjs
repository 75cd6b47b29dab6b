import { allowNoSandbox, node, setUp } from "./setup.mjs";

await setUp();
await allowNoSandbox();
node(["examples/demo/main.js", ...process.argv.slice(2)]);
