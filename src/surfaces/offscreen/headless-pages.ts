import type { Protocol } from "devtools-protocol";
import { Queue } from "../../base/async.ts";
import type { Session } from "../../cdp/session.ts";
import { ExpectedPages } from "../expected-pages.ts";

type TargetSettings = Pick<Protocol.Target.CreateTargetRequest, "browserContextId" | "enableBeginFrameControl">;

/** Opens pages in a headless Chromium. A borrowed page stays as a spare, so the first view need not wait for a renderer. */
export class HeadlessPages {
  readonly #browser: Session;
  readonly #settings: TargetSettings;
  readonly #expected: ExpectedPages;
  readonly #spareUsers = new Queue();
  #spare: Session | undefined;

  constructor(browser: Session, settings: TargetSettings) {
    this.#browser = browser;
    this.#settings = settings;
    this.#expected = new ExpectedPages(browser);
  }

  claim(session: Session): boolean {
    return this.#expected.claim(session);
  }

  async open(): Promise<Session> {
    const spare = await this.#spareUsers.run(() => this.#takeSpare());
    return spare ?? this.#newPage();
  }

  /** A page under begin-frame control draws only when it is told to. The browser refuses that on some systems. */
  openStill(): Promise<Session> {
    return this.#newPage({ enableBeginFrameControl: true }).catch(() => this.#newPage());
  }

  borrow<T>(use: (session: Session) => Promise<T>): Promise<T> {
    return this.#spareUsers.run(async () => {
      this.#spare = this.#takeSpare() ?? (await this.#newPage());
      return use(this.#spare);
    });
  }

  /** A headless page has no window to change. */
  async adopt(): Promise<void> {}

  #takeSpare(): Session | undefined {
    const spare = this.#spare;
    this.#spare = undefined;
    if (spare?.state === "crashed") this.#browser.tell("Target.closeTarget", { targetId: spare.target.targetId });
    return spare?.state === "open" ? spare : undefined;
  }

  #newPage(more?: TargetSettings): Promise<Session> {
    // Each page gets a window of its own, because a tab in the background would not paint.
    const request = {
      url: "about:blank",
      newWindow: true,
      ...this.#settings,
      ...more,
    };
    return this.#expected.expect(() => this.#browser.send("Target.createTarget", request));
  }
}
