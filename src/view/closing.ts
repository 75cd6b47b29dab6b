import { deferred, settlesWithin } from "../base/async.ts";
import { Scope } from "../base/scope.ts";
import type { ViewCore } from "./core.ts";

/** Chromium drops a close that meets a navigation's commit, so it is asked until the page has gone. Asking again restarts its wait for a page that hangs. */
async function insist({ session }: ViewCore, closed: Promise<unknown>, ask: () => void): Promise<void> {
  for (let wait = 600; session.state !== "closed"; wait *= 2) {
    ask();
    if (await settlesWithin(closed, wait)) return;
  }
}

export async function closeByForce(core: ViewCore, closed: Promise<void>): Promise<void> {
  await insist(core, closed, () =>
    core.host.browser.tell("Target.closeTarget", { targetId: core.session.target.targetId }),
  );
  await closed;
}

/** Lets the page's `beforeunload` have its say. Resolves to whether the view closed. */
export async function closePolitely(core: ViewCore, closed: Promise<void>): Promise<boolean> {
  const { session } = core;
  if (session.state !== "open") return closeByForce(core, closed).then(() => true);
  const refused = deferred<false>();
  let asking = false;
  using _listeners = new Scope(
    session.on("Page.javascriptDialogOpening", ({ type }) => {
      asking ||= type === "beforeunload";
    }),
    session.on("Page.javascriptDialogClosed", ({ result }) => {
      if (asking && !result) refused.resolve(false);
      asking = false;
    }),
  );
  const outcome = Promise.race([closed.then(() => true), refused.promise]);
  await insist(core, outcome, () => asking || session.tell("Page.close"));
  return await outcome;
}
