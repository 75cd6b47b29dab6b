import { tmpdir } from "node:os";
import type { Readable } from "node:stream";
import { BezelError, messageOf } from "../../base/errors.ts";
import { Spool } from "../../http/spool.ts";
import { CHUNK_SIZE, collect, ON_DEMAND } from "../../http/streams.ts";

/** A reader that takes nothing for this many milliseconds no longer holds up the answer. */
const LONGEST_PAUSE = 250;

/** The program may read a body at any time, so its spool can go only when nothing refers to the body any more. */
const unreachable = new FinalizationRegistry<Spool>((spool) => void spool[Symbol.asyncDispose]());

interface Hooks {
  /** Whether the source, which has ended, gave the whole body. */
  isWhole(): boolean;
  /** Is called when the page gives up, and returns the error for the reader. */
  cutOff(): unknown;
}

/**
 * The body of a page's request. It comes only as fast as it is read, until the request has its answer. Chromium reads no
 * answer before it has sent its whole upload, so from then on whatever the reader is not ready for goes to a spool.
 */
export class Upload {
  readonly body: ReadableStream<Uint8Array>;
  readonly #source: Readable;
  #controller!: ReadableStreamDefaultController<Uint8Array>;
  #state: "arriving" | "arrived" | "over" = "arriving";
  /** What the source's next chunk is for. */
  #demand: "reader" | "spool" | undefined;
  #spool: Spool | undefined;
  #readFromSpool = 0;
  #pauseTimer: NodeJS.Timeout | undefined;

  constructor(source: Readable, hooks: Hooks) {
    this.#source = source;
    this.body = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.#controller = controller;
        },
        pull: () => this.#pull(),
        cancel: () => this.#finish(),
      },
      ON_DEMAND,
    );
    const end = (isWhole: boolean): void => {
      if (this.#state !== "arriving") return;
      this.#state = "arrived";
      if (!isWhole) this.drop(hooks.cutOff());
      else if (this.#demand === "reader") void this.#pull();
    };
    source
      .pause()
      .on("data", (chunk: Buffer) => this.#take(chunk))
      .on("end", () => end(hooks.isWhole()))
      .on("error", () => end(false))
      .on("close", () => end(false));
  }

  /** Spools whenever the reader pauses. */
  spoolWhenIdle(): void {
    if (this.#state === "arriving") this.#pauseTimer = setTimeout(() => this.spool(), LONGEST_PAUSE).unref();
  }

  /** Spools until the reader asks for more. */
  spool(): void {
    if (this.#state !== "arriving" || this.#demand) return;
    this.#demand = "spool";
    this.#source.resume();
  }

  /** Fails the body with `reason`, even if something has begun to read it, and discards the rest of the upload. */
  drop(reason: unknown): void {
    this.#controller.error(reason);
    this.#finish();
  }

  async #pull(): Promise<void> {
    this.#pauseTimer?.refresh();
    const [spool, start] = [this.#spool, this.#readFromSpool];
    if (spool && start < spool.size) {
      this.#readFromSpool = Math.min(spool.size, start + CHUNK_SIZE);
      const chunk = await collect(spool.read(start, this.#readFromSpool));
      if (this.#state !== "over") this.#controller.enqueue(chunk);
    } else if (this.#state === "arrived") {
      this.#controller.close();
      this.#finish();
    } else {
      this.#demand = "reader";
      this.#source.resume();
    }
  }

  #take(chunk: Buffer): void {
    if (this.#state !== "arriving") return;
    this.#source.pause();
    if (this.#demand === "reader") {
      this.#demand = undefined;
      this.#pauseTimer?.refresh();
      this.#controller.enqueue(chunk);
    } else this.#keep(chunk);
  }

  #keep(chunk: Buffer): void {
    if (!this.#spool) {
      this.#spool = new Spool(tmpdir());
      unreachable.register(this.body, this.#spool);
    }
    this.#spool.append(chunk).then(
      () => this.#demand === "spool" && this.#source.resume(),
      (cause) => {
        const message = `Cannot keep an unread upload in the temporary folder: ${messageOf(cause)}. Free some space, or read it before answering.`;
        this.drop(new BezelError("limit", message, { cause }));
      },
    );
  }

  #finish(): void {
    this.#state = "over";
    clearTimeout(this.#pauseTimer);
    this.#source.resume();
    void this.#spool?.[Symbol.asyncDispose]();
  }
}
