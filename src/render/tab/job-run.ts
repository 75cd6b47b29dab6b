import { setTimeout as delay } from "node:timers/promises";
import { explanationOf, withReason } from "../../base/error-reasons.ts";
import { BezelError, codeOf } from "../../base/errors.ts";
import { dispose, onAbort, Scope } from "../../base/scope.ts";
import { shortenUrl } from "../../base/url-text.ts";
import { ProtocolError } from "../../cdp/errors.ts";
import type { Realm } from "../../cdp/realms.ts";
import { documentCheck } from "../../page/bundled.ts";
import type { DocumentReport } from "../../page/document-report.ts";
import { fullFolderError } from "../full-folder.ts";
import { type Findings, filesOf, SITE, type Task, urlOf } from "../task.ts";
import type { Traces } from "./clear-tab.ts";
import type { HtmlKind } from "./html-kind.ts";
import { showsIsolatedFrame } from "./isolated-frames.ts";
import { JobFiles } from "./job-files.ts";
import { MainFrame } from "./main-frame.ts";
import { waitForPdfViewer } from "./pdf-viewer.ts";
import { waitUntilReady } from "./ready.ts";
import { RequestWatch } from "./request-watch.ts";
import { Secrets } from "./secrets.ts";
import type { Tab } from "./tab.ts";
import { Warnings } from "./warnings.ts";

/** A page may redirect itself as many times as Chromium lets a server redirect. */
const MAX_REDIRECTS = 20;

const STEPS = {
  load: "It has not finished loading.",
  ready: "Its ready expression has not become true.",
  idle: "The network has not become idle.",
  images: "Its images and fonts have not arrived.",
  capture: "The capture has not finished.",
};

/** One try of one job in a tab: it loads the page, waits until that is ready, and captures it. */
export class JobRun implements Disposable {
  readonly #tab: Tab;
  readonly #task: Task;
  readonly #kind: HtmlKind;
  readonly #findings: Findings;
  readonly #signal: AbortSignal;
  readonly #files: JobFiles | undefined;
  readonly #secrets: Secrets;
  readonly #warnings: Warnings;
  readonly #requests: RequestWatch;
  readonly #main: MainFrame;
  readonly #origins = new Set<string>();
  readonly #scope = new Scope();
  #step: keyof typeof STEPS = "load";
  #wasWritten = false;
  #usedNetwork = false;

  constructor(tab: Tab, task: Task, kind: HtmlKind, findings: Findings, signal: AbortSignal) {
    const files = filesOf(task);
    const site = files || task.provider ? new URL("/", urlOf(task)).href : undefined;
    this.#tab = tab;
    this.#task = task;
    this.#kind = kind;
    this.#findings = findings;
    this.#signal = signal;
    this.#files = files && new JobFiles(files);
    this.#secrets = new Secrets(task);
    this.#warnings = this.#scope.add(new Warnings(tab, findings, this.#secrets, site));
    this.#requests = this.#scope.add(new RequestWatch(tab, (failure) => this.#warnings.addFailure(failure)));
    this.#main = this.#scope.add(new MainFrame(tab.page));
    this.#scope.add(onAbort(signal, () => this.#warnings.finish()));
    this.#scope.add(tab.view.use({ onAddressChange: ({ url }) => this.#noteOrigin(url) }));
  }

  /** Says what the job is waiting for. */
  get delay(): string {
    const { pending } = this.#requests;
    const request = pending === undefined ? "" : ` It waits for ${this.#warnings.nameOf(pending)}.`;
    return this.#secrets.hide(STEPS[this.#step] + request);
  }

  get traces(): Traces {
    const { count, pending, metPassword } = this.#requests;
    const ranScript = this.#runsScripts || !!this.#task.ready;
    const leftState = count > 0 || this.#secrets.hasCookies || this.#kind.mayOutlastItself;
    return {
      isInert: this.#wasWritten && !ranScript && !leftState,
      origins: this.#origins,
      usedNetwork: this.#usedNetwork,
      hasLooseEnds: pending !== undefined || metPassword,
    };
  }

  async capture(): Promise<Uint8Array> {
    try {
      await this.#prepare();
      await this.#load();
      const result = await this.#captureLastDocument();
      this.#warnings.finish();
      if (this.#task.strict && this.#findings.warnings.length > 0) {
        const reasons = this.#findings.warnings.splice(0).join("\n");
        throw new BezelError("load-failed", `The job is strict, and the document may be wrong:\n${reasons}`);
      }
      return result;
    } catch (error) {
      throw this.#secrets.hideIn(error);
    } finally {
      this.#tab.route = undefined;
      dispose(this.#scope);
    }
  }

  [Symbol.dispose](): void {
    dispose(this.#scope);
  }

  get #runsScripts(): boolean {
    return this.#task.scripts !== false && this.#kind.mayRunScript;
  }

  async #prepare(): Promise<void> {
    const [tab, task, files, secrets] = [this.#tab, this.#task, this.#files, this.#secrets];
    const { context } = tab.view;
    const provider = files?.needsGateway ? files.provider : task.provider;
    if (provider) this.#scope.add(context.serve(new URL(urlOf(task)).origin, provider));
    this.#scope.add(task.replay?.(context));
    if (task.onError) this.#scope.add(tab.owner.use({ onError: ({ error }) => task.onError?.(error) }));
    if (secrets.hasCookies)
      this.#scope.add(
        tab.owner.use({ onSendCookie: ({ url, cookie }) => (secrets.mayGoTo(url, cookie) ? "allow" : "cancel") }),
      );
    await tab.emulator.apply(task);
    await secrets.fill(context.cookies);
    tab.route = () => "allow";
    if (!files || files.needsGateway || files.namesOtherSites) await tab.support.logInWith(tab.page.session);
    tab.route = async (request) => {
      const response = await files?.answer(request);
      this.#usedNetwork ||= !response;
      if (request.resourceType === "document") await secrets.hideFromScriptsAt(request.url, context.cookies);
      return response ?? secrets.changesFor(request);
    };
  }

  async #load(): Promise<void> {
    const tab = this.#tab;
    const html = this.#files?.html;
    const mayStayBlank = tab.address === "blank" && !this.#task.ready;
    if (html !== undefined && (tab.address === "site" || (mayStayBlank && this.#kind.isSelfContained))) {
      this.#wasWritten = true;
      this.#noteOrigin(SITE);
      await tab.page.settled();
      return await this.#main.write(html, this.#runsScripts);
    }
    tab.address = "other";
    await tab.view.load(urlOf(this.#task)).catch((error) => {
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
        const report = await this.#waitForDocument();
        // The headless shell prints a frame that is in another process as an empty box.
        const wouldLoseFrame =
          this.#task.output === "pdf" && !this.#tab.hasViewer && (await showsIsolatedFrame(this.#tab.page));
        if (hasMoved()) continue;
        this.#demandViewerIf(report?.embedsPdf || this.#requests.metPdf || wouldLoseFrame);
        this.#checkPage();
        this.#step = "capture";
        const awaited = this.#task.ready ? undefined : this.#requests.pendingDataOfPage;
        const result = await this.#takeCapture();
        if (main.documents !== documents) continue;
        if (awaited) this.#warnings.addUnanswered(awaited);
        if (report) this.#warnings.addReport(report);
        return result;
      } catch (error) {
        const isOpen = view.context.views.includes(view) && !this.#signal.aborted;
        if (!isOpen || codeOf(error) === "crashed" || !(codeOf(error) === "closed" || hasMoved())) throw error;
      }
    }
    throw new BezelError("load-failed", "The page does not stop redirecting.");
  }

  async #waitForDocument(): Promise<DocumentReport | undefined> {
    const { view, page } = this.#tab;
    const { output, ready, networkIdle, wait, allowsErrorStatus } = this.#task;
    // An error page would never become ready.
    if (!allowsErrorStatus) this.#checkPage();
    const realm = await page.realmOf(page.frames.main);
    if (output !== "pdf" && page.frames.main.mimeType === "application/pdf") await waitForPdfViewer(view);
    if (wait) await delay(wait, undefined, { signal: this.#signal });
    this.#step = "ready";
    if (ready) await waitUntilReady(realm, ready);
    this.#step = "idle";
    if (networkIdle !== undefined) await this.#requests.idleFor(networkIdle);
    else if (!ready) await this.#requests.waitForData();
    this.#step = "images";
    const report = await this.#checkDocument(realm);
    if (!report?.hasPrintStyles || this.#task.media) return report;
    await this.#tab.emulator.apply({ ...this.#task, media: "print" });
    return await this.#checkDocument(realm);
  }

  async #checkDocument(realm: Realm): Promise<DocumentReport | undefined> {
    const { output, fullPage, selector } = this.#task;
    const isWhole = output === "pdf" || fullPage === true || selector !== undefined;
    const expression = `${documentCheck}(${isWhole}, ${output === "pdf"})`;
    const { result, exceptionDetails } = await realm.evaluate({ expression, awaitPromise: true });
    if (!exceptionDetails) return JSON.parse(result.value);
    this.#warnings.add("The page has replaced built-in objects, so its images and fonts could not be checked.");
    return undefined;
  }

  /** Fails the job if the main frame shows an error in place of the page. */
  #checkPage(): void {
    const { pageFailure } = this.#requests;
    const { url: shown } = this.#tab.view;
    if (this.#secrets.areWithheldFrom(shown))
      this.#warnings.add(
        `The page has moved to ${shortenUrl(shown)}, which does not get the job's headers and cookies.`,
      );
    if (!pageFailure) return;
    const { url, reason, status } = pageFailure;
    const name = this.#warnings.nameOf(url);
    if (status === 404) this.#warnings.noteMissing(url);
    if (!status || !this.#task.allowsErrorStatus)
      throw new BezelError("load-failed", `Cannot render ${name}: ${reason}.`);
    this.#warnings.add(`${name} answered with HTTP status ${status}.`);
  }

  #takeCapture(): Promise<Uint8Array> {
    const { view } = this.#tab;
    const { output, fullPage, selector, quality, pdf } = this.#task;
    if (output !== "pdf") return view.screenshot({ type: output, fullPage, selector, quality });
    // Chromium hands a PDF over in a temporary file, and refuses to read one that it could not write.
    return view
      .pdf(pdf)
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
