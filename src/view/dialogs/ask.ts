import { check } from "../../base/check.ts";
import { isGone } from "../../base/errors.ts";
import { messageBox } from "../../page/bundled.ts";
import type { ViewCore } from "../core.ts";
import { callInPage } from "../watch-page.ts";

/** A message box over the page. Undefined if it is dismissed, or its document goes away. */
export async function ask(core: ViewCore, message: string, buttons: string[]): Promise<string | undefined> {
  check(typeof message === "string", "The message", "a string", message);
  check(
    Array.isArray(buttons) && buttons.length > 0 && buttons.every((label) => typeof label === "string"),
    "The buttons",
    "a list of labels",
    buttons,
  );
  try {
    return buttons[(await callInPage<number | null>(core, core.frames.main, messageBox, message, buttons)) ?? -1];
  } catch (error) {
    if (isGone(error) && core.session.state === "open") return undefined;
    throw error;
  }
}
