import { Scope } from "../../base/scope.ts";
import type { ViewCore } from "../core.ts";

/** Asks the app about alert, confirm, prompt and beforeunload. The page stays blocked until there is an answer. */
export function watchJsDialogs({ session, handlers, host, closer }: ViewCore): Disposable {
  let closedSoFar = 0;
  return new Scope(
    session.on("Page.javascriptDialogClosed", () => closedSoFar++),
    session.on("Page.javascriptDialogOpening", async ({ type, message, defaultPrompt: defaultText = "", frameId }) => {
      const closedBefore = closedSoFar;
      if (type === "beforeunload" && (await closer.takeDialog(frameId))) return;
      // With nobody to ask, a page may refuse to be closed, but not hold up a navigation.
      const unattended = type === "beforeunload" && !closer.isAttempting ? "allow" : "cancel";
      const answer =
        (await handlers.decide("onJsDialog", { type, message, defaultText })) ??
        (host.offscreen ? unattended : undefined);
      // A person or a navigation may have closed it meanwhile, and the answer would go to the next one.
      if (answer === undefined || closedSoFar !== closedBefore) return;
      await session.send("Page.handleJavaScriptDialog", {
        accept: answer !== "cancel",
        promptText: typeof answer === "object" ? String(answer.text) : defaultText,
      });
    }),
  );
}
