import { fileURLToPath } from "node:url";
import { build } from "esbuild";

/** Imports a file of bezel's source that the package does not export. */
export async function importSource(path) {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL(`../src/${path}`, import.meta.url))],
    bundle: true,
    write: false,
    format: "esm",
    platform: "node",
    target: "node20.19",
    define: { BEZEL_WITHOUT_WINDOWS: "true" },
  });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

/** The switches that bezel gives every browser, for a floor that names its own profile and opens its own window. */
export async function bezelsSwitches() {
  const { commandLine } = await importSource("chromium/flags.ts");
  return commandLine({ profile: "", temporary: true, sandbox: true, switches: [], name: "floor", args: [] }).filter(
    (each) => !/^--(user-data-dir|no-startup-window)/.test(each),
  );
}
