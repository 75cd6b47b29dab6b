import type { Handlers } from "../../../api/handlers.ts";
import type { View } from "../../../api/view.ts";
import { settlesWithin } from "../../../base/async.ts";
import { BezelError, ignore } from "../../../base/errors.ts";
import { dispose } from "../../../base/scope.ts";
import { shortenUrl, withoutFragment } from "../../../base/url-text.ts";
import type { Session } from "../../../cdp/session.ts";
import { headerSheets } from "../../../page/bundled.ts";
import type { Edge, HeaderLayout, HeaderReport, HeaderSource } from "../../../page/header-sheets.ts";
import type { Page } from "../../page.ts";
import type { PrintServices } from "../print-services.ts";
import { requestPdf } from "../print-to-pdf.ts";
import { portableUrl } from "./addresses.ts";

/** A header's resources get this many milliseconds to arrive. */
const LONGEST_LOAD = 30_000;
const CHARACTERS_SHOWN = 10;
/** A header's scripts do not run, so it has none of the rights of the page whose origin it borrows. */
const BLANK = `<!doctype html><meta http-equiv="content-security-policy" content="script-src 'none'"><body>`;
const REQUEST_DECISIONS = [
  "onBeforeResourceLoad",
  "onResourceRedirect",
  "onResourceResponse",
  "onSendCookie",
  "onSaveCookie",
  "onAuthRequired",
  "onCertificateError",
] as const;

/** Lays a header and a footer out in a private view at the printed page's address, where they can load what it can. */
export class HeaderView implements AsyncDisposable {
  readonly #view: View;
  readonly #address: string;
  readonly #services: PrintServices;
  readonly #watch: Disposable;
  /** The requests that have failed, whose resources need no second warning. */
  readonly #failed = new Map<string, string>();

  static async open(page: Page, address: string, source: HeaderSource, services: PrintServices): Promise<HeaderView> {
    const view = await services.openPrivateView({ visible: false });
    const made = new HeaderView(page, view, address, services);
    try {
      await made.#load(source);
      return made;
    } catch (error) {
      await made[Symbol.asyncDispose]();
      throw error;
    }
  }

  private constructor(page: Page, view: View, address: string, services: PrintServices) {
    this.#view = view;
    this.#address = address;
    this.#services = services;
    this.#watch = page.session.ended.on(() => void this[Symbol.asyncDispose]());
  }

  /** Resolves to the heights of the header and the footer. */
  async layOut(layout: HeaderLayout): Promise<Record<Edge, number>> {
    const { heights, brokenImages, brokenFonts, absentFonts, absentCharacters } =
      await this.#step<HeaderReport>(layout);
    for (const url of brokenImages)
      if (!this.#failed.has(withoutFragment(url)))
        this.#warn(`show the image ${this.#nameOf(url)}`, "it is damaged, or is no image");
    if (![...this.#failed.values()].includes("font"))
      for (const family of brokenFonts) this.#warn(`use the font ${family}`, "it is damaged, or is no font");
    for (const list of absentFonts)
      this.#warn(`use the font ${list}`, "it is not installed, and has no @font-face rule");
    if (absentCharacters.length > 0)
      this.#warn(`show ${absentCharacters.slice(0, CHARACTERS_SHOWN).join(" ")}`, "no font has these characters");
    return heights;
  }

  /** Prints the sheets of the last `layOut` on paper of this size in inches. */
  async print(
    browser: Session,
    paperWidth: number,
    paperHeight: number,
    printBackground: boolean,
  ): Promise<Uint8Array> {
    await this.#step({ paper: `${paperWidth}in ${paperHeight}in` });
    const request = { paperWidth, paperHeight, printBackground, generateTaggedPDF: false };
    return Buffer.from((await requestPdf(this.#view.cdp, browser, request)).data, "base64");
  }

  async [Symbol.asyncDispose](): Promise<void> {
    dispose(this.#watch);
    await this.#view.close({ force: true }).catch(ignore);
  }

  async #load(source: HeaderSource): Promise<void> {
    const view = this.#view;
    await Promise.all([
      view.cdp.send("Emulation.setEmulatedMedia", {
        media: "print",
        features: [{ name: "prefers-color-scheme", value: "light" }],
      }),
      view.cdp.send("Network.enable", { maxTotalBufferSize: 1, maxResourceBufferSize: 1 }),
      // A service worker would answer with the page itself.
      view.cdp.send("Network.setBypassServiceWorker", { bypass: true }),
    ]);
    const address = withoutFragment(this.#address.replace(/^blob:/, ""));
    if (address.startsWith("file:")) {
      // Only a document from a file may load files, and the list of a folder runs none of the page's scripts.
      await view.load(new URL(".", address).href);
      await view.cdp.send("Page.setDocumentContent", { frameId: view.id, html: BLANK });
    } else await view.loadHtml(BLANK, /^https?:/.test(address) ? address : undefined);
    view.use(this.#handlers());
    await this.#step(source);
  }

  #handlers(): Handlers {
    const { handlers } = this.#services;
    const decisions = REQUEST_DECISIONS.filter((name) => handlers.has(name));
    return {
      ...Object.fromEntries(decisions.map((name) => [name, (event: never) => handlers.decide(name, event)])),
      onResourceLoadComplete: (event) => {
        const { request, status = 0, error } = event;
        void handlers.notify("onResourceLoadComplete", event);
        if (status < 400 && (!error || error === "ERR_ABORTED")) return;
        // The browser asks for the icon by itself.
        if (request.resourceType === "other" && request.url.endsWith("/favicon.ico")) return;
        this.#failed.set(request.url, request.resourceType);
        this.#warn(`load ${this.#nameOf(request.url)}`, status >= 400 ? `the server answered ${status}` : `${error}`);
      },
    };
  }

  async #step<T>(given: HeaderSource | HeaderLayout | { paper: string }): Promise<T> {
    const running = this.#view.evaluate<T>(`${headerSheets}(${JSON.stringify(given)})`);
    if (!(await settlesWithin(running, LONGEST_LOAD)))
      throw new BezelError(
        "timeout",
        "Timed out loading the pictures, fonts and style sheets of the header or footer.",
      );
    return await running;
  }

  #nameOf(url: string): string {
    return shortenUrl(portableUrl(url, this.#address) ?? url);
  }

  #warn(action: string, reason: string): void {
    this.#services.warn?.(`Cannot ${action} in the header or footer: ${reason}.`);
  }
}
