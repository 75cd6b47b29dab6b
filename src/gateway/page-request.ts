import type { Readable } from "node:stream";
import type { HeaderView } from "../resources/headers.ts";
import { type Incoming, isRead } from "../resources/incoming.ts";
import { fromNode } from "../resources/streams.ts";

/** A request from Chromium. Its signal is made only if something asks for it. */
export class PageRequest implements Incoming {
  readonly url: string;
  readonly method: string;
  readonly headers: HeaderView;
  body: ReadableStream<Uint8Array> | null = null;
  abandoned = false;
  #leaving: AbortController | undefined;

  constructor(url: string, method: string | undefined, headers: HeaderView) {
    this.url = url;
    this.method = method ?? "GET";
    this.headers = headers;
  }

  get signal(): AbortSignal {
    this.#leaving ??= new AbortController();
    if (this.abandoned) this.#leaving.abort();
    return this.#leaving.signal;
  }

  /** The page has given up. */
  abandon(): void {
    this.abandoned = true;
    this.#leaving?.abort();
  }

  /** Cancelling the body drops the rest of it, and leaves the connection for the answer. */
  readBodyFrom(source: Readable, isWhole: () => boolean): void {
    if (isRead(this)) return;
    this.body = fromNode(source, {
      isWhole,
      cancel: () => source.resume(),
      failure: () => new DOMException("The page gave up in the middle of its upload.", "AbortError"),
    });
  }
}
