import type { PdfOptions, ScreenshotOptions } from "../../api/view.ts";
import { Scope } from "../../base/scope.ts";
import type { ViewParts } from "../assemble.ts";
import type { ViewServices } from "../services.ts";
import { lightForPaper } from "../settings/theme.ts";
import { fitToPaper } from "./fit.ts";
import { checkPdfOptions, checkScreenshotOptions } from "./options.ts";
import { layOutForPaper } from "./paper-layout.ts";
import { pdf } from "./pdf.ts";
import { yieldToCss } from "./prefer-css.ts";
import { screenshot } from "./screenshot.ts";
import { type Outcome, Settling } from "./settle.ts";
import { hasOwnTime } from "./settle-frames.ts";
import { OpenRequests } from "./settle-requests.ts";
import { withSingleSheet } from "./single-sheet.ts";

/** What a render job adds to a capture. Without it, the view is live: it goes on being used afterwards. */
export interface JobCapture {
  /** These have been followed since before the page loaded. */
  requests: OpenRequests;
  /** The job's `ready` expression has said that the page is finished. */
  isReady: boolean;
  runsScripts: boolean;
  isSingleSheet: boolean;
  /** These options give way to the page's own `@page` rules. */
  preferCss: readonly string[];
  /** The address that the page stands for, if it was written into a blank document. */
  blankAddress: string | undefined;
  warn(message: string): void;
  /** Is called between settling and the capture, which it prevents by throwing. */
  onSettled(outcome: Outcome): Promise<void>;
  /** The page's scripts get no frames, and the capture fails if they would need one. */
  isStill: boolean;
}

type Capture = (reports: Outcome["reports"]) => Promise<Uint8Array>;

/** Makes a view's PDFs and pictures. The view's own methods and render jobs all come through here. */
export class Exporter {
  readonly #parts: ViewParts;
  readonly #services: ViewServices;

  constructor(parts: ViewParts, services: ViewServices) {
    this.#parts = parts;
    this.#services = services;
  }

  async pdf(given: PdfOptions, job?: JobCapture): Promise<Uint8Array> {
    const { page, surface, handlers } = this.#parts;
    checkPdfOptions(given);
    await page.settled();
    return await surface.capture(async () => {
      const { browser, openPrivateView } = this.#services;
      const services = { openPrivateView, handlers, blankAddress: job?.blankAddress, warn: job?.warn };
      const print = (options: PdfOptions): Promise<Uint8Array> => pdf(page, browser, options, services);
      if (page.frames.main.mimeType === "application/pdf") return await this.#unsettled(job, () => print(given));
      const options = await yieldToCss(page, given, job?.preferCss ?? []);
      // The paper's layout may ask for other pictures and fonts, so requests are followed from before it.
      using scope = new Scope();
      const requests = job?.requests ?? scope.add(new OpenRequests(page));
      scope.add(lightForPaper(page));
      await using _layout = await layOutForPaper(this.#parts, options, job?.isStill);
      return await this.#settled(job, requests, true, async (reports) => {
        await using _fit = await fitToPaper(page, options, reports);
        if (!job?.isSingleSheet) return await print(options);
        const single = await withSingleSheet(page, options, print);
        if (!single) job.warn("The document has several sheets, because it grows with the height of a single one.");
        return await print(single ?? options);
      });
    });
  }

  /** A picture of a live view's window shows its present state. A picture of its document or of an element is finished first. */
  async screenshot(options: ScreenshotOptions, job?: JobCapture): Promise<Uint8Array> {
    const { page, surface } = this.#parts;
    checkScreenshotOptions(options);
    await page.settled();
    return await surface.capture(async () => {
      const take = (): Promise<Uint8Array> => screenshot(page, options);
      const isWhole = options.fullPage === true || options.selector !== undefined;
      if (!(job || isWhole) || page.frames.main.mimeType === "application/pdf") return await this.#unsettled(job, take);
      using scope = new Scope();
      const requests = job?.requests ?? scope.add(new OpenRequests(page));
      return await this.#settled(job, requests, isWhole, take);
    });
  }

  async #unsettled(job: JobCapture | undefined, capture: Capture): Promise<Uint8Array> {
    await job?.onSettled({ reports: [], unanswered: undefined });
    return await capture([]);
  }

  async #settled(
    job: JobCapture | undefined,
    requests: OpenRequests,
    isWhole: boolean,
    capture: Capture,
  ): Promise<Uint8Array> {
    if (!hasOwnTime(this.#parts.surface)) return await this.#unsettled(job, capture);
    const { isReady = false, runsScripts = true, isStill = false } = job ?? {};
    const options = { requests, isLive: !job, isWhole, isReady, runsScripts, isStill };
    await using settling = new Settling(this.#parts.page, options);
    const outcome = await settling.run();
    await job?.onSettled(outcome);
    return await capture(outcome.reports);
  }
}
