import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT } from "../support/files.js";

const PROGRAM = `
  import { execFileSync } from "node:child_process";
  import { once } from "node:events";
  import { createServer } from "node:http";
  import { launch } from "./dist/index.js";
  const packed = execFileSync("zstd", ["-c"], { input: "unpacked" });
  const server = createServer((_, response) => response.setHeader("content-encoding", "zstd").end(packed));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const app = await launch({ offscreen: true });
  try {
    app.serve("https://app.invalid/", () => fetch("http://127.0.0.1:" + server.address().port));
    console.log(await (await app.fetch("https://app.invalid/")).text());
  } finally {
    server.close();
    await app.close();
  }`;

// The build changes how Node's modules are imported, and with that what a check for one of their features sees.
test("the built library passes on a zstd body from fetch, whether or not this Node decodes it", async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", PROGRAM], { cwd: ROOT });
  expect(stdout).toBe("unpacked\n");
});
