import { existsSync } from "node:fs";
import { open } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname } from "node:path";
import type { Awaitable } from "../../api/common.ts";
import { deferred } from "../../base/async.ts";
import { messageOf } from "../../base/errors.ts";
import { cannotWrite, writeWhole } from "../../base/save-file.ts";
import type { Exchange, FinishedExchange } from "./exchange.ts";
import { formatEntry, formatEntryNow } from "./format-entry.ts";
import { HarFile, nameBeside } from "./har-file.ts";

/** New requests wait while this many entries do, so that a slow disk cannot fill the memory. */
const MOST_WAITING = 128;
/** This ends a write whose file has been moved elsewhere, or is not wanted. */
const SET_ASIDE = new Error("the recording was given up");

/** Turns an exchange into what may be stored of it. */
type Prepare = (exchange: FinishedExchange) => FinishedExchange;

/** Appends entries to a temporary file, which takes its real name when it is closed. */
export class HarWriter {
  /** Resolves once the file has its name, and rejects as soon as it cannot be written. */
  readonly saved: Promise<void>;
  readonly #path: string;
  readonly #prepare: Prepare;
  readonly #opened = deferred();
  readonly #ending = deferred();
  /** The entries that are not yet whole in the file, each with a promise for when its spools are gone. */
  readonly #waiting = new Map<Exchange, Promise<void>>();
  #file!: HarFile;
  #last = Promise.resolve();
  #hasEnded = false;
  #isAwaitingName = false;
  #hasResponse = false;

  static async open(path: string, prepare: Prepare): Promise<HarWriter> {
    const writer = new HarWriter(path, prepare);
    await Promise.race([writer.#opened.promise, writer.saved]);
    return writer;
  }

  private constructor(path: string, prepare: Prepare) {
    this.#path = path;
    this.#prepare = prepare;
    this.saved = writeWhole(path, async (place) => {
      // Only its owner may read a new file, because it holds what the user has seen.
      await using file = await open(place, "w", 0o600);
      this.#file = new HarFile(file.fd, place);
      this.#opened.resolve();
      await this.#ending.promise;
    }).catch((cause) => (cause === SET_ASIDE ? undefined : Promise.reject(cannotWrite(path, cause))));
  }

  /** Where bodies wait for their turn. It is on the file's own disk, because the system's folder may be in memory. */
  get folder(): string {
    return this.#file.isOnDisk ? dirname(this.#path) : tmpdir();
  }

  async waitForRoom(): Promise<void> {
    while (this.#waiting.size >= MOST_WAITING) await this.#waiting.values().next().value;
  }

  /** Writes an entry after those before it, and then disposes of its spools. */
  add(exchange: Exchange): void {
    this.#hasResponse ||= exchange.response !== undefined;
    this.#last = this.#last.then(() => this.#write(exchange)).catch((error) => this.fail(error));
    const done = this.#last.then(async () => {
      this.#waiting.delete(exchange);
      await exchange.upload[Symbol.asyncDispose]();
      await exchange.body[Symbol.asyncDispose]();
    });
    this.#waiting.set(exchange, done);
  }

  /** Ends the file. After a failure it takes no other's place. Resolves to its path, if it was kept. */
  async close(failing: Awaitable<boolean>): Promise<string | undefined> {
    const [hasFailed] = await Promise.all([failing, ...this.#waiting.values()]);
    let path: string | undefined = this.#path;
    try {
      if (!this.#hasEnded) {
        this.#file.end();
        this.#hasEnded = true;
        if (hasFailed && this.#file.isOnDisk) {
          path = this.#keep(existsSync(path));
          this.#ending.reject(SET_ASIDE);
        } else {
          this.#isAwaitingName = true;
          this.#ending.resolve();
        }
      }
    } catch (error) {
      this.#ending.reject(error);
    }
    await this.saved;
    return path;
  }

  /** Does what `close` does, but without waiting, because the process is ending. */
  closeNow(hasFailed: boolean): string | undefined {
    if (!this.#file.isOnDisk || this.#file.isMoved) return undefined;
    if (this.#isAwaitingName) return this.#file.moveTo(this.#path);
    if (this.#hasEnded) return undefined;
    this.#hasEnded = true;
    this.#file.rewind();
    try {
      for (const exchange of this.#waiting.keys()) {
        this.#file.beginEntry();
        this.#file.write(formatEntryNow(this.#prepare(exchange)));
        this.#file.endEntry();
      }
    } catch (error) {
      throw cannotWrite(this.#path, this.#rescue(error));
    }
    const isTaken = existsSync(this.#path);
    return hasFailed || isTaken ? this.#keep(hasFailed && isTaken) : this.#file.moveTo(this.#path);
  }

  /** Ends the recording because it cannot be written. An older file of its name stays as it was. */
  fail(error: unknown): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#ending.reject(this.#rescue(error));
  }

  /** Keeps the entries that are whole beside the file that was wanted, and adds their place to the error. */
  #rescue(error: unknown): unknown {
    if (!this.#file.isOnDisk || this.#file.count === 0) return error;
    try {
      this.#file.rewind();
      const path = this.#keep(true);
      return path ? new Error(`${messageOf(error)}. What was recorded before is in ${path}`, { cause: error }) : error;
    } catch {
      return error;
    }
  }

  /** A recording that was cut short is of no use if nothing was answered. */
  #keep(isBeside: boolean): string | undefined {
    return this.#hasResponse ? this.#file.moveTo(isBeside ? nameBeside(this.#path) : this.#path) : undefined;
  }

  async #write(exchange: Exchange): Promise<void> {
    await Promise.all([exchange.upload.flushed(), exchange.body.flushed()]);
    if (this.#hasEnded) return;
    this.#file.beginEntry();
    for await (const piece of formatEntry(this.#prepare(exchange))) {
      if (this.#hasEnded) return;
      this.#file.write(piece);
    }
    if (this.#hasEnded) return;
    this.#file.endEntry();
    this.#waiting.delete(exchange);
  }
}
