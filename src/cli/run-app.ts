import { BezelError } from "../base/errors.ts";
import { printable } from "../base/printable.ts";
import { runElectronApp } from "../electron/start.ts";

const args = process.argv.slice(3);
// As in Electron, switches may come before the app, and those have their values after "=".
const target = args.find((arg) => !arg.startsWith("-"));
try {
  await runElectronApp(target ?? ".", { args: target === undefined ? [".", ...args] : args });
} catch (error) {
  console.error(error instanceof BezelError ? `bezel: ${printable(error.message)}` : error);
  process.exit(1);
}
