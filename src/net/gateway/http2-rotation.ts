import type { Http2Stream, ServerHttp2Session } from "node:http2";
import { deferred } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";

/** Chromium opens at most 256 streams in a session, and queues the rest behind them. */
const MANY_STREAMS = 200;
const LONG_LIVED = 250;
/**
 * nghttp2 drops a session once it counts 1,000 stream resets, and its count falls by 33 a second. Node 20 cannot turn
 * that off.
 */
const MANY_RESETS = 500;
const RESET_DECAY_PER_MS = 33 / 1000;
const QUIET = 20;
const LONGEST_WAIT = 500;

/**
 * Replaces an HTTP/2 session that is about to stall. After a GOAWAY its open streams go on, and Chromium opens a new
 * session for later requests. A GOAWAY also fails the requests that Chromium is just about to send. So new streams are
 * first left unanswered, which soon stops the page from making more, and the GOAWAY is sent once no stream has arrived
 * for a moment.
 */
export class Http2Rotation {
  readonly #session: ServerHttp2Session;
  readonly #open = new Set<Http2Stream>();
  #held: Map<Http2Stream, () => void> | undefined;
  readonly #retired = deferred();
  #resets = 0;
  #lastReset = 0;
  #streamCountTimer: NodeJS.Timeout | undefined;

  constructor(session: ServerHttp2Session) {
    this.#session = session;
    session.once("close", this.#retired.resolve);
  }

  admit(stream: Http2Stream, answer: () => void): void {
    this.#open.add(stream);
    stream.on("error", ignore).on("close", () => {
      this.#open.delete(stream);
      if (stream.rstCode) this.#countReset();
    });
    this.#checkStreamCount();
    if (this.#held) this.#held.set(stream, answer);
    else answer();
  }

  get isRetiring(): boolean {
    return !!this.#held || this.#session.closed || this.#session.destroyed;
  }

  /** Replaces the session, and resolves once Chromium will start no more requests in it. */
  async retire(): Promise<void> {
    this.#begin();
    await this.#retired.promise;
  }

  #countReset(): void {
    const now = performance.now();
    this.#resets = Math.max(0, this.#resets - (now - this.#lastReset) * RESET_DECAY_PER_MS) + 1;
    this.#lastReset = now;
    if (this.#resets >= MANY_RESETS) this.#begin();
  }

  /**
   * Rotates only if most of the streams stay open. A burst of short requests also fills a session, but it clears by
   * itself.
   */
  #checkStreamCount(): void {
    if (this.#streamCountTimer || this.#open.size < MANY_STREAMS) return;
    const present = [...this.#open];
    this.#streamCountTimer = setTimeout(() => {
      this.#streamCountTimer = undefined;
      if (present.filter((stream) => this.#open.has(stream)).length >= MANY_STREAMS * 0.9) this.#begin();
      else this.#checkStreamCount();
    }, LONG_LIVED).unref();
  }

  #begin(): void {
    const session = this.#session;
    if (this.isRetiring) return;
    const held = new Map<Http2Stream, () => void>();
    this.#held = held;
    const deadline = performance.now() + LONGEST_WAIT;
    const waitForQuiet = (): void => {
      const before = held.size;
      // Chromium answers the ping only after its network thread has sent the requests that it had queued.
      const check = (): void =>
        held.size === before || performance.now() > deadline ? this.#finish(held) : waitForQuiet();
      setTimeout(() => session.destroyed || session.ping(() => setImmediate(check)), QUIET).unref();
    };
    waitForQuiet();
  }

  #finish(held: Map<Http2Stream, () => void>): void {
    this.#held = undefined;
    this.#session.close();
    setImmediate(this.#retired.resolve);
    for (const [stream, answer] of held) if (!stream.closed && !stream.destroyed) answer();
  }
}
