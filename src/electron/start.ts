import { readAppFolder } from "./app-folder.ts";
import { startHost } from "./host-thread.ts";
import type { RunOptions } from "./run.ts";

/** Runs the Electron app that has this folder or main file in this process, as `electron .` does. */
export async function runElectronApp(target: string, options: RunOptions): Promise<void> {
  const found = readAppFolder(target);
  // The launch waits for bezel's thread, so that starts first and loads while this one loads the adapter and the app.
  startHost();
  await (await import("./run.ts")).runMainProcess(found, options);
}
