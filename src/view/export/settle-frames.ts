import { settlesWithin } from "../../base/async.ts";
import { codeOf } from "../../base/errors.ts";
import type { Realm } from "../../cdp/realms.ts";
import { addDocumentScript } from "../../cdp/scripts.ts";
import { documentCheck, placeholderCheck, settler } from "../../page/bundled.ts";
import type { CheckRequest, CheckResult } from "../../page/document-report.ts";
import { type RoundRequest, type RoundResult, SETTLER_KEY } from "../../page/settling.ts";
import type { PageFrame } from "../frames/frame.ts";
import type { Page } from "../page.ts";
import type { Surface } from "../surface/surface.ts";
import { callInPage } from "../watch-page.ts";

const INSTALL = `${settler}()`;
const SETTLER = `document.releaseEvents("${SETTLER_KEY}")`;
/** A frame in another process may be stuck in a loop, and gets this many milliseconds to answer. */
const LONGEST_SILENCE = 1500;

/** A stepped view's time is the program's to move, so its page is captured as it is. */
export function hasOwnTime({ paintSource }: Surface): boolean {
  return paintSource !== "stepped";
}

const recording = new WeakSet<Page>();

/**
 * Has each document record its timers and requests from its start, so that a capture knows what is still to come. That
 * lasts for as long as the page does. Without `now`, the main frame's present document is left out.
 */
export function recordPagePlans(page: Page, { now } = { now: true }): void {
  if (recording.has(page)) return;
  recording.add(page);
  page.sessions.each((session) => void addDocumentScript(session, INSTALL, { now: now || session !== page.session }));
}

/** Speaks to all the documents of a page at once, during one capture. */
export class SettlingFrames {
  readonly #page: Page;
  readonly #answering = new Map<PageFrame, Promise<boolean>>();
  /** The documents whose settlers have been used. */
  readonly #used = new Set<Realm>();
  readonly #restyled = new Set<PageFrame>();

  constructor(page: Page) {
    this.#page = page;
  }

  round(request: RoundRequest): Promise<RoundResult[]> {
    const call = `round(${JSON.stringify(request)})`;
    return this.#inEach<RoundResult>({ state: "busy", hasGrown: false }, async (frame) => {
      const realm = await this.#page.realmOf(frame);
      this.#used.add(realm);
      const run = (expression: string): ReturnType<Realm["evaluate"]> =>
        realm.evaluate({ expression, awaitPromise: true, returnByValue: true, silent: true });
      const first = run(`${SETTLER}?.${call}`);
      if (frame.parent && !(await settlesWithin(first, LONGEST_SILENCE))) {
        this.#answering.delete(frame);
        return { state: "waiting", hasGrown: false };
      }
      let answer = await first;
      if (answer.result.type === "undefined") answer = await run(`${INSTALL}; ${SETTLER}.${call}`);
      // A page that has replaced built-in objects may break its settler, and is then left to real time.
      return answer.result.value?.state ? answer.result.value : { state: "resting", hasGrown: false };
    });
  }

  check(request: CheckRequest): Promise<CheckResult[]> {
    const replaced = { hasChanged: true, hasRestyled: false, needsFrames: false, isLoading: true, report: undefined };
    return this.#inEach<CheckResult>(replaced, async (frame) => {
      const result = await callInPage<CheckResult>(this.#page, frame, documentCheck, request);
      if (result.hasRestyled) this.#restyled.add(frame);
      return result;
    });
  }

  async showsPlaceholder(): Promise<boolean> {
    const page = this.#page;
    return !!(await callInPage(page, page.frames.main, placeholderCheck).catch(page.session.note));
  }

  /** Gives the documents back to real time, with their own styles. */
  async release(): Promise<void> {
    const page = this.#page;
    this.tell("release");
    await Promise.all(
      [...this.#restyled].map((frame) => callInPage(page, frame, documentCheck).catch(page.session.note)),
    );
  }

  /** Calls a method of each settler that has been used. A session runs its commands in order, so nothing need wait. */
  tell(method: "showTrueDate" | "release"): void {
    const functionDeclaration = `function () { ${SETTLER}?.${method}() }`;
    for (const realm of this.#used) realm.tell({ functionDeclaration, silent: true });
  }

  /** `ifReplaced` is the result for a document that goes away meanwhile. */
  async #inEach<Result>(ifReplaced: Result, work: (frame: PageFrame) => Promise<Result>): Promise<Result[]> {
    const { frames, session } = this.#page;
    const results = frames.all().map(async (frame) => {
      try {
        return (await this.#answers(frame)) ? [await work(frame)] : [];
      } catch (error) {
        session.assertOpen();
        if (codeOf(error) === "closed") return [ifReplaced];
        if (frame === frames.main) throw error;
        return [];
      }
    });
    return (await Promise.all(results)).flat();
  }

  async #answers(frame: PageFrame): Promise<boolean> {
    if (frame === this.#page.frames.main) return true;
    if (/^chrome-(extension|error):/.test(frame.url) || frame.mimeType === "application/pdf") return false;
    if (!this.#answering.has(frame)) {
      const ping = this.#page.realmOf(frame).then((realm) => realm.evaluate({ expression: "0" }));
      this.#answering.set(frame, settlesWithin(ping, LONGEST_SILENCE));
    }
    return await (this.#answering.get(frame) as Promise<boolean>);
  }
}
