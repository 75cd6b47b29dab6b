import { allowNoSandbox, node, setUp } from "./setup.mjs";

await setUp({ openssl: "openssl", Xvfb: "xvfb", openbox: "openbox", pdftotext: "poppler-utils" });
await allowNoSandbox();
node(["bench/main.js", ...process.argv.slice(2)]);
