import { platform } from "./current.ts";
import { runTool } from "./run-tool.ts";

export interface SandboxChoice {
  sandbox?: boolean | undefined;
  args?: readonly string[];
}

/** Whether pages run in the sandbox, which they do unless the caller or the environment has asked for none. */
export function usesSandbox({ sandbox, args = [] }: SandboxChoice): boolean {
  return !args.includes("--no-sandbox") && (sandbox ?? process.env.BEZEL_NO_SANDBOX !== "1");
}

/** Whether the sandbox needs a launcher here, and that launcher cannot run even a program that does nothing. */
export async function isLauncherBroken(): Promise<boolean> {
  const [command, ...args] = platform.browsers.sandboxLauncher?.() ?? [];
  if (!command) return false;
  return runTool(command, [...args, "/bin/sh", "-c", ":"], undefined, 5000).then(
    () => false,
    () => true,
  );
}
