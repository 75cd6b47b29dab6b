import type { LoadOptions } from "../api/view.ts";
import { abortable } from "../base/async.ts";
import { check } from "../base/check.ts";
import { BezelError } from "../base/errors.ts";
import { checkLimit } from "../base/limits.ts";
import { dispose, onAbort } from "../base/scope.ts";
import { exactly, intercept } from "../engine/interception.ts";
import { ProtocolError } from "../engine/session.ts";
import { parseUrl, parseWebUrl } from "../resources/urls.ts";
import { settled, type ViewCore } from "./core.ts";
import { LoadWatch } from "./load-watch.ts";

const DEFAULT_HTML_URL = "https://html.bezel.invalid/";

/** The navigations that the program starts. */
export class Navigation {
  readonly #core: ViewCore;
  /** Answers the URL of `loadHtml` until the next load, so that a reload shows the same. */
  #html: Disposable | undefined;
  #status = 200;

  constructor(core: ViewCore) {
    this.#core = core;
  }

  async load(url: string, options: LoadOptions = {}): Promise<{ url: string; status: number }> {
    const target = parseUrl("The URL", url);
    check(
      target.protocol !== "javascript:",
      "The URL",
      "one that loads a document (use evaluate to run a script)",
      url,
    );
    this.#answerWith(undefined);
    return await this.#navigate(target.href, options.signal);
  }

  async loadHtml(html: string, url = DEFAULT_HTML_URL): Promise<void> {
    check(typeof html === "string", "The HTML", "a string", html);
    const { href } = parseWebUrl("The URL", url);
    const body = Buffer.from(html);
    checkLimit("answer", body.length);
    const { session, frames } = this.#core;
    this.#answerWith(
      intercept(session, {
        patterns: [{ urlPattern: exactly(href), resourceType: "Document" }],
        async onPaused({ requestId, request, frameId, responseStatusCode }) {
          if (
            responseStatusCode ||
            frameId !== frames.main.id ||
            request.method !== "GET" ||
            exactly(request.url) !== exactly(href)
          )
            return false;
          const responseHeaders = [
            { name: "Content-Type", value: "text/html; charset=utf-8" },
            { name: "Cache-Control", value: "no-store" },
          ];
          await session.send("Fetch.fulfillRequest", {
            requestId,
            responseCode: 200,
            responseHeaders,
            body: body.toString("base64"),
          });
          return true;
        },
      }),
    );
    // Going to a fragment of the present document would only scroll it.
    if (href.includes("#") && exactly(frames.main.url) === exactly(href))
      await this.#navigate("about:blank", undefined);
    await this.#navigate(href, undefined);
  }

  #answerWith(html: Disposable | undefined): void {
    dispose(this.#html);
    this.#html = html;
  }

  async #navigate(url: string, signal: AbortSignal | undefined): Promise<{ url: string; status: number }> {
    const { session, frames } = this.#core;
    await abortable(settled(this.#core), signal);
    using watch = new LoadWatch(this.#core);
    using _stop = onAbort(signal, () => {
      watch.fail(signal?.reason);
      session.tell("Page.stopLoading");
    });
    const started = session.send("Page.navigate", { url }).catch((cause) => {
      throw cause instanceof ProtocolError
        ? new BezelError("load-failed", `Cannot load ${url.slice(0, 200)}: ${cause.message}.`, { cause })
        : cause;
    });
    const { loaderId, errorText, isDownload } = await abortable(started, signal);
    if (isDownload)
      throw new BezelError(
        "load-failed",
        `Cannot load ${url.slice(0, 200)}: ERR_ABORTED (it is a download, not a page).`,
      );
    if (!loaderId && !errorText) await watch.finishWithin();
    else this.#status = await watch.finish(url, loaderId ?? "", loaderId ? errorText : "net::ERR_ABORTED");
    return { url: frames.main.url, status: this.#status };
  }
}
