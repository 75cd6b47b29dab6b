import type { Protocol } from "devtools-protocol";
import { settlesWithin } from "../../base/async.ts";
import { MiB } from "../../base/limits.ts";
import { toHeaders } from "../../cdp/headers.ts";
import { intercept, type Paused, type Rule } from "../../cdp/interception.ts";
import { bytesOfBody } from "../../cdp/protocol-stream.ts";
import type { Session } from "../../cdp/session.ts";
import { ifFramed } from "../../cdp/target-tree.ts";
import { contentLength } from "../../http/headers.ts";
import { type CheckedJob, filesOf } from "../job.ts";
import type { Tab } from "./tab.ts";

/** A job keeps at most this many bytes. Each body has to fit in one message of the protocol. */
const MOST_KEPT = 48 * MiB;
/** A resize waits for a capture, which may itself be waiting for the style sheet. So a sheet is held this many milliseconds at most. */
const LONGEST_RESIZE = 500;
/** These headers describe how the body travelled. With ranges on offer, the PDF viewer would ask the server for parts. */
const OF_TRANSFER = /^(content-(length|encoding)|transfer-encoding|accept-ranges)$/i;
const KEPT_TYPE = /^(text\/html|application\/(pdf|xhtml\+xml))/i;
/** A frame with a process of its own makes a second try all but certain, so what it loads of these kinds is kept too. */
const FRAME_PARTS = ["Image", "Font", "Script", "Stylesheet"] as const;

interface Kept {
  key: string;
  resourceType: Paused["resourceType"];
  isPdf: boolean;
  response: Omit<Protocol.Fetch.FulfillRequestRequest, "requestId">;
}

const keyOf = ({ request }: Paused): string => `${request.method} ${request.url}`;

/**
 * Sees the documents and style sheets of a job with a URL before the page does. A document is kept, because a link may
 * work only once, and the job may have to start again in another browser. An `@page` rule sets the viewport before any
 * script has measured it.
 */
export class JobResponses {
  readonly #job: CheckedJob;
  readonly #kept: Kept[] = [];
  #cookies: Protocol.Network.Cookie[] = [];
  #bytes = 0;
  #css = "";

  constructor(job: CheckedJob) {
    this.#job = job;
  }

  /** Follows one try of the job, and answers it with what earlier tries have received. */
  watch(tab: Tab): Disposable | undefined {
    if (filesOf(this.#job)) return undefined;
    const unused = [...this.#kept];
    const patterns: Rule["patterns"] = [{ resourceType: "Document", requestStage: "Response" }];
    if (this.#job.output === "pdf") patterns.push({ resourceType: "Stylesheet", requestStage: "Response" });
    const ofFrames = FRAME_PARTS.map((resourceType) => ({ resourceType, requestStage: "Response" as const }));
    // A tab pauses every request anyway, so no pattern asks for that.
    const follow = (session: Session): Disposable =>
      intercept(session, {
        patterns: this.#keepsPartsOf(tab, session) ? [...patterns, ...ofFrames] : patterns,
        onPaused: (paused) =>
          paused.responseStatusCode === undefined
            ? this.#answer(session, paused, unused)
            : this.#receive(tab, session, paused),
      });
    return tab.page.sessions.each(ifFramed(follow));
  }

  /** Chromium shows no Set-Cookie header of a response, so the next try gets the cookies themselves. */
  async keepCookiesOf({ page: { session } }: Tab): Promise<void> {
    if (this.#kept.length > 0)
      this.#cookies = (await session.send("Network.getAllCookies").catch(session.note))?.cookies ?? [];
  }

  #keepsPartsOf({ hasViewer }: Tab, { target }: Session): boolean {
    return this.#job.output === "pdf" && !hasViewer && target.type === "iframe";
  }

  /** A page that reloads itself wants a new answer, but a PDF is read once to be shown, and once more to be saved. */
  async #answer(session: Session, paused: Paused, unused: Kept[]): Promise<boolean> {
    if (paused.responseErrorReason) return false;
    const key = keyOf(paused);
    const at = unused.findIndex((each) => each.key === key && each.resourceType === paused.resourceType);
    const [kept] = at >= 0 ? unused.splice(at, 1) : this.#kept.filter((each) => each.isPdf && each.key === key);
    if (!kept) return false;
    const cookies = this.#cookies.splice(0);
    if (cookies.length > 0) await session.send("Network.setCookies", { cookies }).catch(session.note);
    session.tell("Fetch.fulfillRequest", { requestId: paused.requestId, ...kept.response });
    return true;
  }

  async #receive(tab: Tab, session: Session, paused: Paused): Promise<boolean> {
    const { requestId, resourceType, frameId, responseStatusCode: responseCode = 0, responseHeaders = [] } = paused;
    const headers = toHeaders(responseHeaders);
    const type = headers.get("content-type") ?? "text/html";
    const isDocument = resourceType === "Document";
    const isRedirect = responseCode >= 300 && responseCode < 400 && headers.has("location");
    const mayHaveRules = this.#job.output === "pdf" && frameId === tab.page.frames.main.id;
    // A multipart picture, such as a camera's, never ends.
    const isPart = FRAME_PARTS.some((each) => each === resourceType) && !/^multipart/i.test(type);
    const isKept = isDocument ? isRedirect || KEPT_TYPE.test(type) : isPart && this.#keepsPartsOf(tab, session);
    const isWanted = isKept || (resourceType === "Stylesheet" && mayHaveRules);
    const length = contentLength(headers) ?? 0;
    if (!isWanted || responseCode === 401 || this.#bytes + length > MOST_KEPT) return false;

    const read = isRedirect
      ? { body: "", base64Encoded: false }
      : await session.send("Fetch.getResponseBody", { requestId }).catch(session.note);
    if (!read) return false;
    const body = bytesOfBody(read);
    const isPdf = /pdf/i.test(type) && !isRedirect;
    if (isKept && this.#bytes + body.length <= MOST_KEPT) {
      this.#bytes += body.length;
      const keptHeaders = responseHeaders.filter(({ name }) => !OF_TRANSFER.test(name));
      const response = { responseCode, responseHeaders: keptHeaders, body: body.toString("base64") };
      this.#kept.push({ key: keyOf(paused), resourceType, isPdf, response });
    }
    if (mayHaveRules && !isPdf && !isRedirect) await this.#notePageRules(tab, body.toString("latin1"), isDocument);
    return false;
  }

  async #notePageRules({ emulator, page }: Tab, text: string, isDocument: boolean): Promise<void> {
    if (isDocument) this.#css = "";
    if (!/@page/i.test(text)) return;
    this.#css += text;
    const resized = emulator.expectStyles(this.#job, this.#css).catch(page.session.note);
    // Chromium answers no such command while a navigation is under way, but it does resize the page.
    await (isDocument ? new Promise(setImmediate) : settlesWithin(resized, LONGEST_RESIZE));
  }
}
