import { explanationOf, withReason } from "../../base/error-reasons.ts";
import { BezelError, codeOf } from "../../base/errors.ts";
import { dispose, onAbort, Scope } from "../../base/scope.ts";
import { shortenUrl } from "../../base/url-text.ts";
import { ProtocolError } from "../../cdp/errors.ts";
import { demandFrames } from "../../view/export/demand-frames.ts";
import type { JobCapture } from "../../view/export/prepare.ts";
import type { Outcome } from "../../view/export/settle.ts";
import { recordPagePlans } from "../../view/export/settle-frames.ts";
import { addressOf, type CheckedJob, type Findings, filesOf, SITE } from "../job.ts";
import type { Traces } from "./clear-tab.ts";
import { FactLog } from "./facts.ts";
import { fullFolderError } from "./full-folder.ts";
import type { HtmlKind } from "./html-kind.ts";
import { showsIsolatedFrame } from "./isolated-frames.ts";
import { JobFiles } from "./job-files.ts";
import { JobRouter } from "./job-router.ts";
import { MainFrame } from "./main-frame.ts";
import { REFUSED, RequestWatch } from "./request-watch.ts";
import { Secrets } from "./secrets.ts";
import type { Tab } from "./tab.ts";
import { waitAsAsked } from "./wait-as-asked.ts";
import { Warnings } from "./warnings.ts";

/** A page may redirect itself as many times as Chromium lets a server redirect. */
const MAX_REDIRECTS = 20;

const STEPS = {
  load: "It has not finished loading.",
  ready: "Its ready expression has not become true.",
  shown: "No element that matches its readySelector is shown.",
  delay: "Its waitAfterReady is not over.",
  idle: "The network has not become idle.",
  settle: "Its scripts have not finished, or its images and fonts have not arrived.",
  capture: "The capture has not finished.",
};

/** One try of one job in a tab: it loads the page, waits until that is ready, and captures it. */
export class JobRun implements Disposable {
  readonly #tab: Tab;
  readonly #job: CheckedJob;
  readonly #kind: HtmlKind;
  readonly #findings: Findings;
  readonly #signal: AbortSignal;
  readonly #files: JobFiles | undefined;
  readonly #secrets: Secrets;
  readonly #warnings: Warnings;
  readonly #log: FactLog;
  readonly #requests: RequestWatch;
  readonly #main: MainFrame;
  readonly #origins = new Set<string>();
  readonly #router: JobRouter;
  readonly #scope = new Scope();
  #step: keyof typeof STEPS = "load";
  #wasWritten = false;

  constructor(tab: Tab, job: CheckedJob, kind: HtmlKind, findings: Findings, signal: AbortSignal) {
    const files = filesOf(job);
    const site = files || addressOf(job).provider ? new URL("/", addressOf(job).url).href : undefined;
    this.#tab = tab;
    this.#job = job;
    this.#kind = kind;
    this.#findings = findings;
    this.#signal = signal;
    this.#files = files && new JobFiles(files, job.tenant);
    this.#secrets = this.#scope.add(new Secrets(job));
    this.#log = new FactLog(this.#secrets);
    findings.facts = this.#log.facts;
    this.#warnings = this.#scope.add(new Warnings(tab, findings, this.#secrets, site));
    this.#requests = this.#scope.add(new RequestWatch(tab, this.#log, (failure) => this.#warnings.addFailure(failure)));
    this.#router = this.#scope.add(
      new JobRouter({
        tab,
        job,
        files: this.#files,
        secrets: this.#secrets,
        isOffline: this.#mayStartAgain,
        pageUrl: () => this.#log.facts.page?.url,
      }),
    );
    this.#main = this.#scope.add(new MainFrame(tab.page));
    this.#scope.add(onAbort(signal, () => this.#warnings.finish()));
    this.#scope.add(
      tab.view.use({
        onAddressChange: ({ url }) => this.#noteOrigin(url),
        onUncaughtException: ({ error }) => this.#log.addException(error),
      }),
    );
  }

  /** Says what the job is waiting for. */
  get delay(): string {
    const { oldest: pending } = this.#requests.open;
    const request = pending === undefined ? "" : ` It waits for ${this.#warnings.nameOf(pending)}.`;
    return this.#secrets.hide(STEPS[this.#step] + request);
  }

  get traces(): Traces {
    const { count, open, metPassword } = this.#requests;
    const ranScript = this.#runsScripts || !!this.#job.ready;
    const leftState = count > 0 || this.#secrets.hasCookies || this.#kind.mayOutlastItself;
    return {
      isInert: this.#wasWritten && !ranScript && !leftState,
      origins: this.#origins,
      usedNetwork: this.#router.usedNetwork,
      hasLooseEnds: open.oldest !== undefined || metPassword,
    };
  }

  async capture(): Promise<Uint8Array> {
    try {
      await this.#prepare();
      await this.#load();
      const result = await this.#captureLastDocument();
      if (this.#router.lackedNetwork) demandFrames();
      this.#warnings.finish();
      if (this.#router.fileError) throw this.#router.fileError;
      if (this.#job.strict && this.#findings.warnings.length > 0) {
        const reasons = this.#findings.warnings.splice(0).join("\n");
        throw new BezelError("load-failed", `The job is strict, and the document may be wrong:\n${reasons}`);
      }
      return result;
    } catch (error) {
      if (this.#router.lackedNetwork) demandFrames();
      this.#log.facts.reason = explanationOf(error)?.reason;
      throw this.#secrets.hideIn(this.#router.fileError ?? error);
    } finally {
      dispose(this.#scope);
    }
  }

  [Symbol.dispose](): void {
    dispose(this.#scope);
  }

  get #runsScripts(): boolean {
    return this.#job.scripts !== false && this.#kind.mayRunScript;
  }

  /** Whether the tab draws no frames, though the page's scripts may turn out to need them. */
  get #mayStartAgain(): boolean {
    return this.#tab.isStill && this.#runsScripts;
  }

  async #prepare(): Promise<void> {
    const [tab, job] = [this.#tab, this.#job];
    if (this.#runsScripts && !job.ready) recordPagePlans(tab.page, { now: tab.address === "site" });
    await tab.fonts.dropUnlessIn(this.#files, tab.page.session);
    await tab.emulator.apply(job);
    await this.#router.start();
  }

  async #load(): Promise<void> {
    const tab = this.#tab;
    const html = this.#files?.html;
    const mayStayBlank = tab.address === "blank" && !this.#job.ready;
    if (html !== undefined && (tab.address === "site" || (mayStayBlank && this.#kind.isSelfContained))) {
      this.#wasWritten = true;
      this.#noteOrigin(SITE);
      await tab.page.settled();
      return await this.#main.write(html, this.#runsScripts);
    }
    const { url } = addressOf(this.#job);
    if (tab.guard?.admits(url) === false) {
      this.#log.addPage({ url, type: "Document", error: REFUSED.code });
      throw new BezelError("load-failed", `Cannot render ${shortenUrl(url)}: ${REFUSED.text}.`);
    }
    tab.address = "other";
    await tab.view.load(url).catch((error) => {
      if (explanationOf(error)?.reason === "is-download") this.#demandViewerIf(this.#requests.metPdf);
      throw error;
    });
  }

  /** If the page redirects before it has been captured, the new page is captured instead. */
  async #captureLastDocument(): Promise<Uint8Array> {
    const [main, { view }] = [this.#main, this.#tab];
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      this.#step = "load";
      await main.settled();
      const { documents } = main;
      const hasMoved = (): boolean => main.isBusy || main.documents !== documents;
      try {
        // An error page would never become ready.
        this.#checkPage();
        for await (const step of waitAsAsked(this.#tab, this.#job, this.#requests.open, this.#signal))
          this.#step = step;
        this.#step = "settle";
        let outcome: Outcome | undefined;
        const result = await this.#takeCapture(async (settled) => {
          outcome = settled;
          await this.#checkCapturable(settled, hasMoved);
          this.#step = "capture";
        });
        if (main.documents !== documents) continue;
        if (outcome?.unanswered) this.#warnings.addUnanswered(outcome.unanswered);
        for (const report of outcome?.reports ?? []) this.#warnings.addReport(report);
        return result;
      } catch (error) {
        const isOpen = view.context.views.includes(view) && !this.#signal.aborted;
        if (!isOpen || codeOf(error) === "crashed" || !(codeOf(error) === "closed" || hasMoved())) throw error;
      }
    }
    throw new BezelError("load-failed", "The page does not stop redirecting.");
  }

  async #checkCapturable({ reports }: Outcome, hasMoved: () => boolean): Promise<void> {
    const { hasViewer, page } = this.#tab;
    if (this.#router.lackedNetwork) demandFrames();
    // The headless shell prints a frame that is in another process as an empty box.
    const wouldLoseFrame = this.#job.output === "pdf" && !hasViewer && (await showsIsolatedFrame(page));
    if (hasMoved()) throw new BezelError("closed", "The page has moved on.");
    this.#demandViewerIf(reports.some(({ embedsPdf }) => embedsPdf) || this.#requests.metPdf || wouldLoseFrame);
    this.#checkPage();
  }

  /** Fails the job if the main frame shows an error in place of the page. */
  #checkPage(): void {
    const { pageFailure } = this.#requests;
    const { url: shown } = this.#tab.view;
    if (this.#secrets.areWithheldFrom(shown))
      this.#warnings.add(
        `The page has moved to ${shortenUrl(shown)}, which does not get the job's headers and cookies.`,
      );
    if (!pageFailure || (pageFailure.status && this.#job.allowErrorStatus)) return;
    const { url, reason, status } = pageFailure;
    if (status === 404) this.#warnings.noteMissing(url);
    throw new BezelError("load-failed", `Cannot render ${this.#warnings.nameOf(url)}: ${reason}.`);
  }

  #takeCapture(onSettled: JobCapture["onSettled"]): Promise<Uint8Array> {
    const { exporter } = this.#tab.support;
    const { output, fullPage, selector, quality, pdf = {}, ready, singleSheet = false, preferCss = [] } = this.#job;
    const capture: JobCapture = {
      requests: this.#requests.open,
      isReady: !!ready,
      isSingleSheet: singleSheet,
      preferCss,
      runsScripts: this.#runsScripts,
      blankAddress: this.#wasWritten ? SITE : undefined,
      warn: (message) => this.#warnings.add(message),
      onSettled,
      isStill: this.#mayStartAgain,
    };
    if (output !== "pdf") return exporter.screenshot({ type: output, fullPage, selector, quality }, capture);
    // Chromium hands a PDF over in a temporary file, and refuses to read one that it could not write.
    return exporter
      .pdf(pdf, capture)
      .catch((error) => Promise.reject(error instanceof ProtocolError ? fullFolderError(error) : error));
  }

  #demandViewerIf(isNeeded: boolean): void {
    if (isNeeded && !this.#tab.hasViewer)
      throw withReason(new BezelError("unsupported", "The headless shell cannot render this page."), "needs-viewer");
  }

  #noteOrigin(url: string): void {
    // A blank frame has the origin of its parent, and a data URL has no storage.
    if (!/^(about|data|blob):/.test(url)) this.#origins.add(URL.parse(url)?.origin ?? url);
  }
}
