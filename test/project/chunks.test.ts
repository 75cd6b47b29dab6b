import { build } from "esbuild";
import { expect, test } from "vitest";
import { ROOT } from "../support/files.js";

/** Resolves to the sizes of the built files that Node loads for an entry, without those that load at first use. */
async function sizesLoadedBy(entry) {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [`dist/${entry}`],
    bundle: true,
    write: false,
    metafile: true,
    platform: "node",
    format: "esm",
    logLevel: "silent",
    plugins: [
      {
        name: "only-static",
        setup: ({ onResolve }) =>
          onResolve({ filter: /./ }, ({ kind }) => (kind === "dynamic-import" ? { external: true } : undefined)),
      },
    ],
  });
  return Object.values(metafile.inputs).map(({ bytes }) => bytes);
}

test("the library loads as no more than four files, since each one delays a launch", async () => {
  expect((await sizesLoadedBy("index.js")).length).toBeLessThanOrEqual(4);
});

test.each([
  ["electron-packaged.js", 100_000],
  ["cli-run.js", 100_000],
  ["electron.js", 600_000],
])("%s does not load the library into an Electron app's own thread", async (entry, mostBytes) => {
  expect((await sizesLoadedBy(entry)).reduce((sum, bytes) => sum + bytes)).toBeLessThan(mostBytes);
});
