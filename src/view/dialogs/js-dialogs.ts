import { Scope } from "../../base/scope.ts";
import type { Closer } from "../close/closer.ts";
import type { FeatureParts } from "../feature.ts";

/** With nobody to ask, a page may refuse to be closed, but not hold up a navigation. */
export function answerUnattended(type: string, isClosing: boolean): "allow" | "cancel" {
  return type === "beforeunload" && !isClosing ? "allow" : "cancel";
}

/**
 * Asks the app about alert, confirm, prompt and beforeunload. The page stays blocked until there is an answer. Without
 * `defaultAnswer`, a dialog that no handler answers is left to the user.
 */
export function watchJsDialogs(
  { page: { session }, handlers }: FeatureParts,
  closer: Pick<Closer, "takeDialog" | "isAttempting">,
  defaultAnswer?: typeof answerUnattended,
): Disposable {
  let closedSoFar = 0;
  return new Scope(
    session.on("Page.javascriptDialogClosed", () => closedSoFar++),
    session.on("Page.javascriptDialogOpening", async ({ type, message, defaultPrompt: defaultText = "", frameId }) => {
      const closedBefore = closedSoFar;
      if (type === "beforeunload" && (await closer.takeDialog(frameId))) return;
      const fallback = defaultAnswer?.(type, closer.isAttempting);
      const answer = (await handlers.decide("onJsDialog", { type, message, defaultText })) ?? fallback;
      // A person or a navigation may have closed the dialog meanwhile, and the answer would then go to the next one.
      if (answer === undefined || closedSoFar !== closedBefore) return;
      await session.send("Page.handleJavaScriptDialog", {
        accept: answer !== "cancel",
        promptText: typeof answer === "object" ? String(answer.text) : defaultText,
      });
    }),
  );
}
