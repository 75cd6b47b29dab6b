import { settlesWithin } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { registration, Scope } from "../../base/scope.ts";
import type { ViewCore } from "../core.ts";

const UNRESPONSIVE_AFTER = 3000;
const PING_INTERVAL = 500;

/** Notices a page that has died or hangs. The protocol has no event for the second, so the page is pinged. */
export class Health {
  readonly #core: ViewCore;
  #dialogs = 0;
  #dialogIsOpen = false;
  #isHung = false;

  constructor(core: ViewCore) {
    this.#core = core;
    const { host, session, handlers, scope } = core;
    scope.add(
      host.browser.on(
        "Target.targetCrashed",
        ({ targetId, status, errorCode }) =>
          targetId === session.target.targetId &&
          handlers.notify("onRenderProcessTerminated", { reason: status, code: errorCode }),
      ),
    );
    scope.add(handlers.while(["onUnresponsive"], () => this.#watch()));
    for (const [event, isOpen] of [
      ["Page.javascriptDialogOpening", true],
      ["Page.javascriptDialogClosed", false],
    ] as const) {
      session.on(event, () => {
        this.#dialogs++;
        this.#dialogIsOpen = isOpen;
      });
    }
  }

  /** Call it just before a navigation, which a script that never yields would hold up for ever. */
  stopScriptIfHung(): void {
    const stop = (): void => this.#core.session.tell("Runtime.terminateExecution");
    if (this.#isHung) stop();
    else if (!this.#core.loads.isBetweenDocuments) void this.#hangs(this.#ping()).then((hangs) => hangs && stop());
  }

  #ping(): Promise<unknown> {
    return this.#core.session.send("Runtime.evaluate", { expression: "0" }).catch(ignore);
  }

  /** A page that waits at a dialog does not hang. */
  async #hangs(ping: Promise<unknown>): Promise<boolean> {
    const before = this.#dialogs;
    // Twice, so that a host which was itself blocked reads what has come before it judges.
    return (
      !(await settlesWithin(ping, UNRESPONSIVE_AFTER)) &&
      !(await settlesWithin(ping, 20)) &&
      !this.#dialogIsOpen &&
      before === this.#dialogs
    );
  }

  #watch(): Disposable {
    const { handlers, loads } = this.#core;
    let isWaiting = false;
    const timer = setInterval(async () => {
      if (isWaiting) return;
      isWaiting = true;
      const ping = this.#ping();
      // Chromium holds commands back during a navigation.
      this.#isHung = (await this.#hangs(ping)) && !loads.isBetweenDocuments;
      if (this.#isHung) void handlers.notify("onUnresponsive", {});
      await ping;
      this.#isHung = isWaiting = false;
    }, PING_INTERVAL).unref();
    return new Scope(registration(() => clearInterval(timer)));
  }
}
