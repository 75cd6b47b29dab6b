import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { SANDBOX } from "./peers.js";
import { importSource } from "./switches.js";

/** Returns a program that starts a browser as bezel would, so that a peer or a floor has the sandbox as root too. */
export async function sandboxed(executable) {
  const { platform } = await importSource("platform/current.ts");
  const launcher = SANDBOX && executable && platform.browsers.sandboxLauncher?.();
  if (!launcher) return executable;
  const folder = mkdtempSync(join(tmpdir(), "bench-sandbox-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  const script = join(folder, basename(executable));
  const command = [...launcher, executable].map(platform.processes.quotePath).join(" ");
  writeFileSync(script, `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  return script;
}
