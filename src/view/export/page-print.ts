import { addDocumentScript } from "../../cdp/scripts.ts";
import { printAsker } from "../../page/bundled.ts";
import { answerQuestions } from "../dialogs/page-questions.ts";
import type { FeatureParts } from "../feature.ts";
import type { Page } from "../page.ts";

const CANCELLED_PRINT = `{
  const cancel = () => void ["beforeprint", "afterprint"].forEach((type) => dispatchEvent(new Event(type)));
  window.print = new Proxy(print, { apply: cancel });
  Document.prototype.execCommand = new Proxy(Document.prototype.execCommand, {
    apply: (run, self, args) => (/^print$/i.test(args[0]) ? (cancel(), true) : Reflect.apply(run, self, args)),
  });
}`;

/**
 * Makes a page's `print()` act as if its dialog had been cancelled. Off-screen, Chromium would open a dialog that nobody
 * can close, and would refuse to make a PDF for as long as that is open.
 */
export function cancelPrintDialogs({ sessions }: Page): Disposable {
  return sessions.each((session) => addDocumentScript(session, CANCELLED_PRINT, { now: true }));
}

/** Asks `onPrint`. The protocol has no event for a page's `print()`, so a script wraps that. */
export function watchPrints({ page, handlers }: FeatureParts): Disposable {
  return handlers.while(["onPrint"], () =>
    answerQuestions(page, printAsker, async ({ frame, reply }) => {
      await reply("answer", (await handlers.decide("onPrint", { frame })) === "cancel" ? "cancel" : "allow");
    }),
  );
}
