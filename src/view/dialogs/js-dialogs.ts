import type { ViewCore } from "../core.ts";

/** Asks the app about alert, confirm, prompt and beforeunload. The page stays blocked until there is an answer. */
export function watchJsDialogs({ session, handlers, host, closer }: ViewCore): Disposable {
  return session.on(
    "Page.javascriptDialogOpening",
    async ({ type, message, defaultPrompt: defaultText = "", frameId }) => {
      if (type === "beforeunload" && (await closer.takeDialog(frameId))) return;
      // With nobody to ask, a page may refuse to be closed, but not hold up a navigation.
      const unattended = type === "beforeunload" && !closer.isAttempting ? "allow" : "cancel";
      const answer =
        (await handlers.decide("onJsDialog", { type, message, defaultText })) ??
        (host.offscreen ? unattended : undefined);
      if (answer === undefined) return;
      await session.send("Page.handleJavaScriptDialog", {
        accept: answer !== "cancel",
        promptText: typeof answer === "object" ? String(answer.text) : defaultText,
      });
    },
  );
}
