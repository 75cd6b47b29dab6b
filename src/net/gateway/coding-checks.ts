import { PassThrough } from "node:stream";
import { BoundedMap } from "../../base/bounded-map.ts";
import { codeOf, ignore } from "../../base/errors.ts";
import { decode, isUncheckedByChromium } from "../../http/decode/decode.ts";
import { writeTo } from "../../http/http1/wire.ts";
import { type Incoming, isNavigation } from "../../http/request.ts";
import { bodyStream, type Reply, remake } from "../../http/response.ts";
import { derive, lazyStream } from "../../http/streams.ts";

const MOST_REMEMBERED = 256;

type Asked = Pick<Incoming, "url" | "headers">;
type Answered = Pick<Reply, "status" | "headers">;

/** Resolves when a body has passed, to the `bad-encoding` error of its content coding if it has one. */
export type CodingVerdict = Promise<unknown>;

/** A link with a `download` attribute sends no Accept header. Any other download begins as a navigation. */
function mayBeDownload(request: Asked, { headers }: Answered): boolean {
  if (!request.headers.has("accept")) return true;
  const isPage = /^text\/html/i.test(headers.get("content-type") ?? "") && !headers.has("content-disposition");
  return !isPage && isNavigation(request);
}

async function verdictOn(chunks: AsyncIterable<Uint8Array>, coding: string): CodingVerdict {
  try {
    await decode(
      lazyStream(() => chunks),
      coding,
    ).pipeTo(new WritableStream());
    return undefined;
  } catch (error) {
    // Chromium notices by itself when the transfer breaks off.
    return codeOf(error) === "bad-encoding" ? error : undefined;
  }
}

/**
 * Chromium saves a download whose gzip, deflate or br stream is cut off, or has a wrong checksum, as if it were whole.
 * So the gateway decodes a copy of each such body that may be a download, and remembers the verdict by URL.
 */
export class CodingChecks {
  readonly #verdicts = new BoundedMap<string, CodingVerdict>(MOST_REMEMBERED);

  /**
   * Returns the stream that takes a copy of the body, if the body needs a check. `unframe` extracts the body from what
   * is written to that stream.
   */
  begin(
    request: Asked,
    response: Answered,
    unframe: (copy: PassThrough) => AsyncIterable<Uint8Array> = (copy) => copy,
  ): PassThrough | undefined {
    const coding = response.headers.get("content-encoding");
    this.#verdicts.delete(request.url);
    if (!coding || response.status >= 300 || !isUncheckedByChromium(coding) || !mayBeDownload(request, response))
      return undefined;
    const copy = new PassThrough().on("error", ignore);
    this.#verdicts.set(
      request.url,
      verdictOn(unframe(copy), coding).finally(() => copy.destroy()),
    );
    return copy;
  }

  /** Returns a reply with the same bytes, which are checked as they are read if they need it. */
  watch(request: Asked, reply: Reply): Reply {
    const copy = reply.body && this.begin(request, reply);
    if (!copy) return reply;
    async function* copied(chunks: AsyncIterable<Uint8Array>, sink: PassThrough): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        await writeTo(sink, chunk);
        yield chunk;
      }
      sink.end();
    }
    const body = derive(bodyStream(reply) as ReadableStream<Uint8Array>, (chunks) => copied(chunks, copy), {
      atEnd: () => void (copy.writableEnded || copy.destroy()),
    });
    return remake(reply, reply.headers, body);
  }

  /** Hands over the verdict on the last response from this URL. There is none if its bytes did not pass in the clear. */
  take(url: string): CodingVerdict | undefined {
    const verdict = this.#verdicts.get(url);
    this.#verdicts.delete(url);
    return verdict;
  }
}
