import type { Command } from "commander";
import { explanationOf } from "../../base/error-reasons.ts";
import { codeOf } from "../../base/errors.ts";
import { resolveTarget } from "../../documents/target.ts";
import { type CommonFlags, targetCommand } from "../flags.ts";
import { warn } from "../messages.ts";
import { launchFor } from "../session.ts";

async function open(text: string, flags: CommonFlags): Promise<void> {
  const target = await resolveTarget(text, { ...flags, warn });
  try {
    await using app = await launchFor(target, flags, {});
    await app.open(target.url, { width: flags.width, height: flags.height });
    await app.closed;
  } catch (error) {
    const explanation = explanationOf(error);
    if (explanation?.reason === "no-display")
      throw new Error(`${explanation.problem} Use "bezel shot" or "bezel pdf", or run under xvfb-run.`);
    // The user may close the window before the page has loaded, which is not a failure.
    if (codeOf(error) !== "closed") throw error;
  }
}

export function addOpen(program: Command): void {
  targetCommand(program, "open", "show the target in a window of its own").action(open);
}
