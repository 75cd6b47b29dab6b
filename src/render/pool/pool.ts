import { availableParallelism } from "node:os";
import { abortable, settlesWithin } from "../../base/async.ts";
import { checkOneOf } from "../../base/check.ts";
import { explanationOf, withReason } from "../../base/error-reasons.ts";
import { BezelError, codeOf } from "../../base/errors.ts";
import { dispose, onAbort } from "../../base/scope.ts";
import { Semaphore } from "../../base/semaphore.ts";
import type { Context } from "../../index.ts";
import { ActiveJobs } from "../active-jobs.ts";
import { addressOf, type CheckedJob, type Engine, type Findings } from "../job.ts";
import { blameFullFolder } from "../tab/full-folder.ts";
import { type HtmlKind, kindOf } from "../tab/html-kind.ts";
import { allowFramePictures } from "../tab/isolated-frames.ts";
import { JobResponses } from "../tab/job-responses.ts";
import { JobRun } from "../tab/job-run.ts";
import type { RendererOptions } from "../types.ts";
import { BrowserKeeper } from "./browser-keeper.ts";
import { chooseShell, namedBrowser } from "./launch-browser.ts";
import { TabSupply, type TabSupplyOptions } from "./tab-supply.ts";
import { TenantTabs } from "./tenant-tabs.ts";

const DEFAULT_TIMEOUT = 30_000;
/**
 * A job is tried again when its browser dies. The tries are limited because the job itself may be what kills the
 * browser.
 */
const MAX_TRIES = 3;
/** A job that has failed keeps its place until its tab has closed, but only for this many milliseconds, as the browser may be frozen. */
const LONGEST_CLOSING = 2000;
const LONGEST_HEALTH_CHECK = 10_000;

export interface PoolOptions
  extends Omit<RendererOptions, "urls">,
    Partial<Pick<TabSupplyOptions, "jobCount" | "usesProfile" | "rules">> {
  /** Changes a job's context until the result is disposed of, as answering from a HAR file does. */
  prepareContext?(context: Context): Disposable;
}

/** The state of one job across its tries. */
interface Progress {
  readonly kind: HtmlKind;
  readonly findings: Findings;
  readonly signal: AbortSignal;
  readonly responses: JobResponses;
  run?: JobRun;
  /** Only a full browser can render the page, because it is or holds a PDF, or is printed with an isolated frame. */
  needsViewer?: boolean;
  /** The page has turned out to wait for frames, which a still tab does not draw. */
  needsFrames?: boolean;
  /** Why the full browser, which the job has needed, cannot be had. */
  lack?: unknown;
  /** Resolves when the job's tab is ready for another job, or has been replaced. */
  tidied?: Promise<unknown>;
  /** Resolves when the tab of a try that has failed is closed. */
  closed?: Promise<void>;
}

const isLack = (error: unknown): boolean => codeOf(error) === "no-browser" || codeOf(error) === "launch-failed";

export function concurrencyOf({ concurrency = availableParallelism() }: RendererOptions): number {
  if (Number.isInteger(concurrency) && concurrency > 0) return concurrency;
  throw new BezelError("bad-argument", `concurrency must be a whole number above zero, but it is ${concurrency}.`);
}

/** Renders jobs in this process, in the headless shell if there is one. Each job gets a tab that was made in advance. */
export class Pool implements Engine {
  readonly #semaphore: Semaphore;
  readonly #activeJobs = new ActiveJobs();
  readonly #prepareContext: PoolOptions["prepareContext"];
  readonly #tenantTabs: TenantTabs;
  readonly #shell: TabSupply | undefined;
  /** The shell's tabs for jobs that need no frames. */
  readonly #still: TabSupply | undefined;
  /** Beside a shell, this browser is started only when a job needs it. */
  readonly #fullBrowser: TabSupply;
  /** The browser that most jobs run in. */
  readonly #browser: BrowserKeeper;

  static async start(options: PoolOptions): Promise<Pool> {
    const { launch = {} } = options;
    const startIn = async (shell: string | undefined): Promise<Pool> => {
      const pool = new Pool(options, shell);
      await (pool.#shell ?? pool.#fullBrowser).start();
      return pool;
    };
    const shell = chooseShell(launch);
    return await startIn(shell).catch((error) => {
      // A shell that was merely found may lack a library or a sandbox that the full browser has.
      if (shell === undefined || namedBrowser(launch) || codeOf(error) !== "launch-failed") throw error;
      launch.log?.(`The headless shell does not start, so the full browser renders. ${error.message}`);
      return startIn(undefined);
    });
  }

  private constructor(options: PoolOptions, shell: string | undefined) {
    const { isolation = "context", launch = {}, jobCount = Infinity, usesProfile, rules, mixedContent } = options;
    checkOneOf("isolation", isolation, ["context", "document"]);
    const concurrency = concurrencyOf(options);
    this.#prepareContext = options.prepareContext;
    const tenantTabs = new TenantTabs(concurrency);
    this.#tenantTabs = tenantTabs;
    const common = { isolation, concurrency, tenantTabs, jobCount, usesProfile, rules, mixedContent };
    this.#semaphore = new Semaphore(concurrency);
    const browser = new BrowserKeeper(launch, shell);
    this.#browser = browser;
    if (shell === undefined) {
      this.#fullBrowser = new TabSupply({ ...common, browser });
      return;
    }
    const beside = new BrowserKeeper({ ...launch, executable: undefined });
    this.#shell = new TabSupply({ ...common, browser });
    this.#still = new TabSupply({ ...common, browser, isStill: true });
    this.#fullBrowser = new TabSupply({ ...common, browser: beside, isolation: "context", jobCount: 0 });
  }

  run(job: CheckedJob, findings: Findings, given?: AbortSignal): Promise<Uint8Array> {
    return this.#activeJobs.run(given, async (control) => {
      const { timeout = DEFAULT_TIMEOUT } = job;
      const progress: Progress = {
        kind: kindOf(job),
        findings,
        signal: control.signal,
        responses: new JobResponses(job),
        needsViewer: addressOf(job).isPdf,
      };
      const permit = await this.#semaphore.acquire(control.signal);
      const timer = setTimeout(() => {
        const cause = progress.run?.delay ?? "The browser has not answered.";
        const message = `The page was not rendered within ${timeout} ms. ${cause} Raise the job's timeout.`;
        control.abort(withReason(new BezelError("timeout", message), "still-waiting", cause));
      }, timeout);
      const attempt = this.#attempt(job, progress, MAX_TRIES);
      try {
        return await abortable(attempt, control.signal);
      } catch (error) {
        // Jobs that are cancelled one after another would otherwise start renderers faster than those end.
        progress.tidied = settlesWithin(
          attempt.catch(() => progress.closed),
          LONGEST_CLOSING,
        );
        throw control.signal.aborted ? error : await blameFullFolder(error);
      } finally {
        clearTimeout(timer);
        // The next job's time must not run while this one's tab is cleared.
        void Promise.resolve(progress.tidied).then(() => dispose(permit));
      }
    });
  }

  get restarts(): number {
    return this.#browser.restarts;
  }

  /** A browser that has died is replaced by asking, so only one that is frozen or cannot start counts as down. */
  async isUp(): Promise<boolean> {
    const answer = this.#browser.use((app) => app.cookies.list()).then(Boolean, () => false);
    return (await settlesWithin(answer, LONGEST_HEALTH_CHECK)) && answer;
  }

  async close(): Promise<void> {
    this.#activeJobs.close();
    dispose(this.#tenantTabs);
    await Promise.all([this.#shell?.close(), this.#fullBrowser.close()]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #attempt(job: CheckedJob, progress: Progress, triesLeft: number): Promise<Uint8Array> {
    const { kind, findings, signal } = progress;
    const inShell = kind.isStill && !progress.needsFrames ? this.#still : this.#shell;
    const supply = (!progress.needsViewer && inShell) || this.#fullBrowser;
    const tab = await supply.take(job.tenant, signal).catch((error) => {
      if (!progress.needsViewer || !this.#shell || progress.lack || !progress.run || !isLack(error)) throw error;
      progress.lack = error;
      progress.needsViewer = false;
    });
    // With no full browser, the shell can still print pictures of the frames that it would leave blank.
    if (!tab) return await this.#attempt(job, progress, triesLeft);
    using abort = onAbort(signal, () => void supply.discard(tab));
    try {
      signal.throwIfAborted();
      using _responses = progress.responses.watch(tab);
      using _pictures = progress.lack ? allowFramePictures(tab.page) : undefined;
      using _prepared = this.#prepareContext?.(tab.view.context);
      using run = new JobRun(tab, job, kind, findings, signal);
      progress.run = run;
      const result = await run.capture();
      progress.tidied = supply.giveBack(tab, run.traces);
      return result;
    } catch (error) {
      const reason = explanationOf(error)?.reason;
      const [needsViewer, needsFrames] = [reason === "needs-viewer", reason === "needs-frames"];
      const needsOtherTab = needsViewer || needsFrames;
      if (needsViewer) await progress.responses.keepCookiesOf(tab);
      // A tab that is given back may have another job by the time that this one is cancelled.
      dispose(abort);
      const traces = needsFrames && !signal.aborted && progress.run?.traces;
      if (traces) await supply.giveBack(tab, traces);
      else progress.closed = supply.discard(tab);
      if (signal.aborted) throw error;
      if (needsViewer && progress.lack) throw progress.lack;
      if (!needsOtherTab && (triesLeft === 1 || (await tab.isBrowserAlive()))) throw error;
      Object.assign(findings, { warnings: [], missing: [] });
      progress.needsViewer ||= needsViewer;
      progress.needsFrames ||= needsFrames;
      return await this.#attempt(job, progress, needsOtherTab ? triesLeft : triesLeft - 1);
    }
  }
}
