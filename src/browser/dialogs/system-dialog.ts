import type { View } from "../../api/view.ts";
import { codeOf } from "../../base/errors.ts";
import { platform } from "../../platform/current.ts";
import type { FileQuestion } from "../../platform/desktop-services.ts";
import { topLevelHandle } from "../../surfaces/desktop/open-views.ts";

/** Asks in the system's file dialog, on behalf of a view. It resolves to "missing" if there is none, or if it breaks. */
export async function askSystem(
  view: View,
  question: Omit<FileQuestion, "owner">,
  obsolete: Promise<unknown>,
): Promise<string[] | undefined | "missing"> {
  const service = await platform.desktop.services?.["native-dialogs"]?.();
  if (!service) return "missing";
  // A popup that only starts a download has closed by now.
  const owner = (await topLevelHandle(view)) ?? (view.opener && (await topLevelHandle(view.opener)));
  try {
    return await service.ask({ ...question, owner }, obsolete);
  } catch (error) {
    if (codeOf(error) === "unsupported") return "missing";
    throw error;
  }
}
