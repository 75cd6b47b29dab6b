import { settlesWithin } from "../../base/async.ts";
import { BezelError, ignore } from "../../base/errors.ts";
import { limitError, limitOf, MiB } from "../../base/limits.ts";
import { dispose, registration, Scope } from "../../base/scope.ts";
import { shortenUrl } from "../../base/url-text.ts";
import { need } from "../../cdp/domains.ts";
import { NET_ERROR } from "../../cdp/errors.ts";
import { bytesOfBody } from "../../cdp/protocol-stream.ts";
import type { Session } from "../../cdp/session.ts";
import { contentLength } from "../../http/headers.ts";
import type { Failures } from "../../net/gateway/failures.ts";
import type { BodyCopy } from "./body-copy.ts";
import type { Pause } from "./pause.ts";

/** Requests of these types may be synchronous, and the page's process answers no command during such a request. */
const MAY_BLOCK = ["XHR", "Script", "Other"];

const BLOCKED_AFTER = 500;

const SMALL_BODY = MiB;

/** An empty body takes at most this many bytes on the wire, when it is chunked and gzipped. */
const EMPTY_FRAMING = 32;

type Sink = Pick<BodyCopy, "push" | "end">;

function incompleteBody(url: string, reason: string, options?: ErrorOptions): BezelError {
  return new BezelError("load-failed", `The page did not get all of ${shortenUrl(url)}: ${reason}.`, options);
}

/**
 * Has the network service keep a session's latest bodies, up to the limit of a capture. A body that a page reads
 * straight into a Blob never passes through the page's process, so it can be had only from there.
 */
export function keepBodies(session: Session): Disposable {
  const most = limitOf("capture");
  session.tell("Network.configureDurableMessages", { maxTotalBufferSize: most, maxResourceBufferSize: most });
  return registration(() => session.tell("Network.configureDurableMessages", {}));
}

/** Asks the process that requested a body to report its bytes as they arrive. Resolves to false if no process will. */
async function streamFromPage(
  { requester, event }: Pause,
  failures: Failures,
  headers: Headers,
  sink: Sink,
): Promise<boolean> {
  const { networkId: requestId = "", request, resourceType } = event;
  const asked = Promise.any(
    [...requester.sessions].map((session) =>
      session.send("Network.streamResourceContent", { requestId }).then(() => session),
    ),
  );
  if (MAY_BLOCK.includes(resourceType) && !(await settlesWithin(asked, BLOCKED_AFTER))) return false;
  const session = await asked.catch(ignore);
  if (session?.state !== "open") return false;

  let silent = true;
  let headLength = 0;
  let reported = contentLength(headers) ?? 0;
  const end = (error?: unknown): void => {
    dispose(scope);
    sink.end(error);
  };
  const fail = (errorText: string): void => {
    const { text, error: cause } = failures.explain(request.url, errorText);
    end(incompleteBody(request.url, text, { cause }));
  };
  const scope = new Scope(
    need(session, "Network"),
    session.on("Network.responseReceived", ({ requestId: id, response }) => {
      if (id === requestId) headLength = response.encodedDataLength;
    }),
    session.on("Network.dataReceived", ({ requestId: id, data, dataLength }) => {
      if (id === requestId) reported += dataLength;
      if (id !== requestId || !data) return;
      silent = false;
      sink.push(Buffer.from(data, "base64"));
    }),
    session.on("Network.loadingFinished", async ({ requestId: id, encodedDataLength }) => {
      if (id !== requestId) return;
      reported ||= encodedDataLength - headLength - EMPTY_FRAMING;
      // Chromium does not stream a body that the page reads straight into a Blob.
      const blob =
        silent && resourceType === "XHR"
          ? await session.send("Network.getResponseBody", { requestId }).catch(ignore)
          : undefined;
      if (blob) sink.push(bytesOfBody(blob));
      const isLost = silent && !blob?.body && reported > 0;
      end(
        isLost &&
          new BezelError(
            "unsupported",
            `Chromium does not report ${shortenUrl(request.url)}, which the page read as a Blob of over 64 MiB. Get it with context.fetch().`,
          ),
      );
    }),
    session.on("Network.loadingFailed", ({ requestId: id, errorText }) => id === requestId && fail(errorText)),
    session.on(
      "Page.frameNavigated",
      ({ frame }) => (!frame.parentId || frame.id === event.frameId) && fail(NET_ERROR.aborted),
    ),
    session.crashed.on(() => fail(NET_ERROR.aborted)),
    session.ended.on(() => fail(NET_ERROR.aborted)),
  );
  return true;
}

/**
 * Waits for the whole body. That is the only way to get a document's exact bytes, since no page exists yet that could
 * stream them.
 */
async function readWhole({ session, event }: Pause, headers: Headers, sink: Sink): Promise<void> {
  try {
    const endless = /^(text\/event-stream|multipart\/x-mixed-replace)/i.test(headers.get("content-type") ?? "");
    if (endless || (contentLength(headers) ?? 0) > limitOf("capture")) throw limitError("capture");
    const bytes = bytesOfBody(await session.send("Fetch.getResponseBody", { requestId: event.requestId }));
    const isShort = !headers.has("content-encoding") && bytes.length < (contentLength(headers) ?? 0);
    if (isShort) throw incompleteBody(event.request.url, "ERR_CONTENT_LENGTH_MISMATCH");
    sink.push(bytes);
    sink.end();
  } catch (error) {
    sink.end(error);
  }
}

/** Sends a paused response's decoded bytes to `copies`. Resolves when the response may go on to the page. */
export async function copyBody(
  pause: Pause,
  failures: Failures,
  headers: Headers,
  copies: BodyCopy[],
  known?: Uint8Array,
): Promise<void> {
  const sink: Sink = {
    push: (bytes) =>
      copies.forEach((copy, index) => void copy.push(index === copies.length - 1 ? bytes : Uint8Array.from(bytes))),
    end: (error) => copies.forEach((copy) => void copy.end(error)),
  };
  if (known) {
    sink.push(Uint8Array.from(known));
    return sink.end();
  }
  // A small body of known size is read whole. That costs little, and it also works if the page reads the body as a
  // Blob.
  const isSmall =
    (contentLength(headers) ?? Infinity) <= SMALL_BODY && !/event-stream/i.test(headers.get("content-type") ?? "");
  if (pause.event.resourceType === "Document" || isSmall || !(await streamFromPage(pause, failures, headers, sink)))
    await readWhole(pause, headers, sink);
}
