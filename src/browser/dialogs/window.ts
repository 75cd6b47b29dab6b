import type { Context } from "../../api/context.ts";
import type { View, ViewOptions } from "../../api/view.ts";
import { isGone } from "../../base/errors.ts";
import { runPrivatePage } from "../../view/private-page.ts";
import { homeOf } from "../app.ts";

/** A context that can show windows. Disposing of it closes the context only if that was made for the purpose. */
export interface DialogHost extends AsyncDisposable {
  readonly context: Context;
}

/** Returns the running context in which a view's dialogs can be shown, if there is one. */
export function contextWithUser(view: View): Context | undefined {
  return [view.context, homeOf(view.context).app].find((context) => homeOf(context).hasUser());
}

/** An off-screen Chromium cannot show a window, so only then is a second one started. */
export async function dialogHost(view: View): Promise<DialogHost> {
  const running = contextWithUser(view);
  const context = running ?? (await homeOf(view.context).app.createContext({ offscreen: false, proxy: "direct" }));
  return { context, [Symbol.asyncDispose]: async () => (running ? undefined : await context.close()) };
}

/** Opens a private window that runs one entry of `page/entries`, which is handed `program` and `title`. */
export async function openDialogWindow(
  { context }: DialogHost,
  { entry, title, program }: { entry: string; title: string; program: object },
  options: ViewOptions,
): Promise<View> {
  const window = await homeOf(context).openPrivateView(options);
  try {
    await runPrivatePage(window, entry, program, title);
  } catch (error) {
    // The user may close the window while it is being filled.
    if (!isGone(error)) throw await window.close({ force: true }).then(() => error);
  }
  return window;
}
