import type { Awaitable } from "../../api/common.ts";
import type { RecordHarOptions } from "../../api/har.ts";
import { ignore } from "../../base/errors.ts";
import { changed, type Incoming, type Network } from "../../http/request.ts";
import { hasNoBody, type Reply, redirectLocation, remake } from "../../http/response.ts";
import { Spool } from "../../http/spool.ts";
import { ON_DEMAND, toBytes } from "../../http/streams.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import { type Matcher, matcherOf } from "../../http/url-match.ts";
import type { Interceptor } from "../serving/interceptors.ts";
import { ABORTED, type Exchange, failureOf } from "./exchange.ts";
import { Redactor } from "./secrets/redactor.ts";
import { HarWriter } from "./writer.ts";

/** Unlike `Date.now`, this never goes back, and it counts fractions of a millisecond. */
const now = (): number => performance.timeOrigin + performance.now();

/** Copies requests and responses as they pass, and hands each pair to the writer when it ends. */
export class HarRecorder implements Interceptor {
  readonly authorities: ReadonlySet<string> | undefined;
  /** Resolves once the file has its name, and rejects as soon as it cannot be written. */
  readonly saved: Promise<void>;
  readonly #matchers: Matcher[];
  readonly #writer: HarWriter;
  readonly #underWay = new Set<Exchange>();
  #closing: Promise<string | undefined> | undefined;

  static async open(path: string, { match = "*", keepSecrets }: RecordHarOptions): Promise<HarRecorder> {
    const matchers = [match].flat().map(matcherOf);
    const redactor = keepSecrets ? undefined : new Redactor();
    return new HarRecorder(matchers, await HarWriter.open(path, (exchange) => redactor?.redact(exchange) ?? exchange));
  }

  private constructor(matchers: Matcher[], writer: HarWriter) {
    this.#matchers = matchers;
    this.#writer = writer;
    this.saved = writer.saved;
    const namesHosts = matchers.every(({ authorities }) => authorities);
    this.authorities = namesHosts ? new Set(matchers.flatMap(({ authorities }) => authorities ?? [])) : undefined;
  }

  async intercept(request: Incoming, next: Network): Promise<Reply> {
    const url = new URL(request.url);
    if (wantsWebSocket(request) || !this.#matchers.some((matcher) => matcher.test(url))) return next(request);
    await this.#writer.waitForRoom();
    if (this.#closing) return next(request);
    const exchange: Exchange = {
      request: { url: request.url, method: request.method, headers: request.headers },
      upload: new Spool(this.#writer.folder),
      isUploadWhole: !request.body,
      body: new Spool(this.#writer.folder),
      startedAt: now(),
    };
    this.#underWay.add(exchange);
    const end = (failure?: string): void => this.#end(exchange, failure && request.signal.aborted ? ABORTED : failure);
    const upload =
      request.body &&
      this.#copy(request.body, exchange.upload, exchange, (failure) => {
        exchange.isUploadWhole = !failure && this.#underWay.has(exchange);
      });
    const reply = await next(upload ? changed(request, { body: upload }) : request).catch((error) => {
      end(failureOf(error));
      throw error;
    });
    if (!this.#underWay.has(exchange)) return reply;
    exchange.answeredAt = now();
    exchange.response = { status: reply.status, statusText: reply.statusText, headers: reply.headers };
    // Nothing reads the body of a redirect.
    const body = request.method === "HEAD" || hasNoBody(reply.status) || redirectLocation(reply) ? null : reply.body;
    if (body === null || body instanceof Uint8Array) {
      if (body) await this.#keep(body, exchange.body, exchange);
      end();
      return reply;
    }
    const copy = this.#copy(body, exchange.body, exchange, end);
    return remake(reply, reply.headers, copy);
  }

  /**
   * Writes the requests that are under way with what they have so far, and ends the file. After a failure it takes no
   * other file's place. Resolves to its path, if it was kept.
   */
  close(hasFailed: Awaitable<boolean>): Promise<string | undefined> {
    this.#endAll();
    this.#closing ??= this.#writer.close(hasFailed);
    return this.#closing;
  }

  /** Does what `close` does, but without waiting, because the process is ending. */
  closeNow(hasFailed: boolean): string | undefined {
    this.#endAll();
    return this.#writer.closeNow(hasFailed);
  }

  /** The page has a body that is as long as was announced before the end of its stream is read. */
  #endAll(): void {
    for (const exchange of this.#underWay) {
      const isWhole = exchange.response?.headers.get("content-length") === String(exchange.body.size);
      this.#end(exchange, isWhole ? undefined : ABORTED);
    }
  }

  /** Returns a stream that copies `source` into a spool as it is read. `onEnd` is called once. */
  #copy(
    source: ReadableStream<Uint8Array>,
    spool: Spool,
    exchange: Exchange,
    onEnd: (failure?: string) => void,
  ): ReadableStream<Uint8Array> {
    const reader = source.getReader();
    let isCancelled = false;
    return new ReadableStream<Uint8Array>(
      {
        pull: async (controller) => {
          const { done, value } = await reader.read().catch((error) => {
            onEnd(failureOf(error));
            throw error;
          });
          if (!done) await this.#keep(value, spool, exchange);
          if (isCancelled) return;
          if (!done) return controller.enqueue(value);
          onEnd();
          controller.close();
        },
        cancel(reason) {
          isCancelled = true;
          onEnd(ABORTED);
          reader.cancel(reason).catch(ignore);
        },
      },
      ON_DEMAND,
    );
  }

  /** A full disk ends the recording, and not the page's request. */
  async #keep(chunk: Uint8Array, spool: Spool, exchange: Exchange): Promise<void> {
    if (this.#underWay.has(exchange)) await spool.append(toBytes(chunk)).catch((error) => this.#writer.fail(error));
  }

  #end(exchange: Exchange, failure: string | undefined): void {
    if (!this.#underWay.delete(exchange)) return;
    this.#writer.add(Object.assign(exchange, { failure, endedAt: now() }));
  }
}
