import { settlesWithin } from "../../base/async.ts";
import type { CheckResult, DocumentReport } from "../../page/document-report.ts";
import type { Page } from "../page.ts";
import { demandFrames } from "./demand-frames.ts";
import { SettlingFrames } from "./settle-frames.ts";
import { awaitsLateCode } from "./settle-late-code.ts";
import type { OpenRequest, OpenRequests } from "./settle-requests.ts";

// All times are real, and in milliseconds.

/** A page that gets nowhere, such as one that polls, is captured after this long. */
const PATIENCE = 2000;
/** A page that has just got somewhere has at least this much longer. */
const GRACE = 500;
/** A request for data of a new kind is waited for this long. */
const LONGEST_DATA_WAIT = 2000;
/** Requests hold a capture up for this long in all. */
const LONGEST_LOADING = 10_000;
/** A page that waits for something other than a request is asked again after this long. */
const PAUSE = 5;
/** A page whose animations start each other without end is checked this many times. */
const MOST_CHECKS = 20;
/** A page that has had timers to run in this many rounds is taken to poll with them. */
const ROUNDS_OF_POLLING = 3;

export interface SettleOptions {
  requests: OpenRequests;
  /** The page goes on living after the capture. Nobody reads reports on it, and its earlier requests are not known. */
  isLive: boolean;
  /** What lies below the fold is captured too. */
  isWhole: boolean;
  /** The page's state is taken as it is, and only its pictures and fonts are waited for. */
  isReady: boolean;
  runsScripts: boolean;
  /** The page's scripts get no frames, and settling fails if they would need one. */
  isStill: boolean;
}

export interface Outcome {
  /** There is one for each document, unless the page is live. */
  reports: DocumentReport[];
  /** The URL of a request that was given up on. */
  unanswered: string | undefined;
}

/**
 * Brings a page to the state that it would have after a long wait. Requests take real time, and meanwhile the page's
 * time is not moved, so no timeout of theirs comes early. Timers, frames and animations are run ahead.
 */
export class Settling implements AsyncDisposable {
  readonly #page: Page;
  readonly #options: SettleOptions;
  readonly #frames: SettlingFrames;
  readonly #start = performance.now();
  #busyRounds = 0;
  #deadline = this.#start + PATIENCE;

  constructor(page: Page, options: SettleOptions) {
    this.#page = page;
    this.#options = options;
    this.#frames = new SettlingFrames(page);
  }

  async run(): Promise<Outcome> {
    const { requests, isLive, isReady, isStill } = this.#options;
    while (isLive && !this.#isOverdue && (await awaitsLateCode(this.#page))) await requests.nextChange(4 * PAUSE);
    let needsFrame = false;
    for (let checks = 1; ; ) {
      await this.#runAhead(needsFrame);
      const isLast = checks >= MOST_CHECKS || (checks > 1 && this.#isOverdue);
      const { changes, progressAt } = requests;
      const results = await this.#check(isLast);
      if (results.some(({ needsFrames }) => needsFrames)) demandFrames();
      const hasChanged = results.some((result) => result.hasChanged);
      needsFrame = hasChanged && !isStill;
      const isLoading = isLive && results.some((result) => result.isLoading);
      const hasNews = hasChanged || (requests.changes !== changes && !this.#isOverdue) || this.#nextWait() > 0;
      if (isLast || !(hasNews || (isLoading && !this.#isOverdue))) {
        if (await this.#waitsForSlowData(progressAt)) continue;
        if (this.#busyRounds > 0) this.#frames.tell("showTrueDate");
        const unanswered = isReady ? undefined : requests.awaited.find((request) => this.#isMissed(request))?.url;
        return { reports: results.flatMap(({ report }) => report ?? []), unanswered };
      }
      if (hasNews) checks++;
      else await requests.nextChange(10 * PAUSE);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#options.isLive) await this.#frames.release();
  }

  get #isOverdue(): boolean {
    const progressAt = Math.min(this.#options.requests.progressAt, this.#start + LONGEST_LOADING);
    return performance.now() > Math.max(this.#deadline, progressAt + GRACE);
  }

  /** Whether the page may lack something without this request, as it does not if it merely polls. */
  #isMissed({ kind, isNovel, isPoll, startedAt }: OpenRequest): boolean {
    const isSlow = performance.now() - startedAt > LONGEST_DATA_WAIT / 2;
    // A page that goes through a list of parts asks for each at once, whereas one that polls has a timer.
    return !isPoll && (isNovel || isSlow || (kind === "data" && this.#busyRounds < ROUNDS_OF_POLLING));
  }

  /**
   * Slow data and a long poll look alike on the network, so the page decides: one that shows a placeholder is waited for.
   * Resolves to whether the page is to be settled again, as it also is if data has come since `progressAt`.
   */
  async #waitsForSlowData(progressAt: number): Promise<boolean> {
    const { requests, isReady } = this.#options;
    const left = this.#start + LONGEST_LOADING - performance.now();
    if (isReady || left <= 0) return false;
    const lacksData = requests.awaited.some(({ kind, isNovel }) => kind === "data" && isNovel);
    const isWaiting = lacksData && (await this.#frames.showsPlaceholder());
    if (requests.progressAt !== progressAt) return true;
    if (isWaiting) await requests.nextChange(left);
    return isWaiting;
  }

  /** Returns how much longer the open requests are to be waited for. */
  #nextWait(): number {
    const last = this.#start + LONGEST_LOADING;
    const limitOf = ({ kind, isNovel, isPoll, startedAt }: OpenRequest): number => {
      if (kind === "file" && !isPoll && (isNovel || startedAt < this.#deadline)) return last;
      if (this.#options.isReady) return 0;
      return Math.max(this.#deadline, isNovel ? Math.min(startedAt + LONGEST_DATA_WAIT, last) : 0);
    };
    const limit = this.#options.requests.awaited.reduce((most, request) => Math.max(most, limitOf(request)), 0);
    return limit - performance.now();
  }

  /** Waits for requests and runs the page's timers and frames in turn, until it rests or its time is up. */
  async #runAhead(needsFrame: boolean): Promise<void> {
    const { requests, isLive, isWhole, isReady, runsScripts, isStill } = this.#options;
    for (let isFirst = true; ; isFirst = false) {
      for (let left = this.#nextWait(); left > 0; left = this.#nextWait()) await requests.nextChange(left);
      if (isReady || !runsScripts || (!isFirst && this.#isOverdue)) return;
      const { changes } = requests;
      const results = await this.#frames.round({
        isLive,
        isWhole,
        isStill,
        needsFrame: needsFrame && isFirst,
      });
      if (results.some(({ state }) => state === "needs-frames")) demandFrames();
      // The first answer may come late, because a script has been at work since the load.
      if ((isFirst && !needsFrame && results.some(isBusy)) || results.some(({ hasGrown }) => hasGrown))
        this.#deadline = Math.max(this.#deadline, performance.now() + GRACE);
      if (results.some(isBusy)) this.#busyRounds++;
      if (results.some(isBusy) || requests.changes !== changes) continue;
      if (results.every(({ state }) => state === "resting")) return;
      await requests.nextChange(PAUSE);
    }
  }

  /** A job has a timeout of its own, and waits for its pictures and fonts until then. */
  async #check(isLast: boolean): Promise<CheckResult[]> {
    const { requests, isLive, isWhole, isReady, isStill } = this.#options;
    const loadedPictures = isLive ? undefined : [...requests.pictures];
    const request = { isWhole, isStill, finishesAnimations: !isReady, isLast, loadedPictures };
    const checked = this.#frames.check(request);
    const left = this.#start + LONGEST_LOADING - performance.now();
    return !isLive || (await settlesWithin(checked, left)) ? await checked : [];
  }
}

function isBusy({ state }: { state: string }): boolean {
  return state === "busy";
}
