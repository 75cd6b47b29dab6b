import { dispose, registration, Scope } from "../../base/scope.ts";
import type { Page } from "../../view/page.ts";

/** A dialog that a handler answers within this many milliseconds is never seen, so nothing should move for it. */
const UNSEEN_TIME = 100;

/** Nested views lie above their parent's page, and so above its dialogs. This calls `uncover` as those come and go. */
export function uncoverDialogs({ session, dialogs }: Page, uncover: (isOn: boolean) => void): Disposable {
  let browserDialog: Disposable | undefined;
  return new Scope(
    dialogs.resized.on(() => uncover(dialogs.size > 0)),
    session.on("Page.javascriptDialogOpening", (event) => {
      dispose(browserDialog);
      const scope = new Scope();
      const timer = setTimeout(() => scope.add(dialogs.add(event)), UNSEEN_TIME);
      scope.defer(() => clearTimeout(timer));
      browserDialog = scope;
    }),
    session.on("Page.javascriptDialogClosed", () => dispose(browserDialog)),
    registration(() => dispose(browserDialog)),
  );
}
