import type { ServerHttp2Session, ServerHttp2Stream } from "node:http2";
import { deferred, settlesWithin } from "../../base/async.ts";
import { KiB, MiB } from "../../base/limits.ts";
import { Http2Rotation } from "./http2-rotation.ts";

/** Chromium takes this many unread bytes in a session, and in one stream. */
const SESSION_WINDOW = 15 * MiB;
const STREAM_WINDOW = 6 * MiB;
/** Chromium gives a session's window back only once half of it has been read, so more unread bytes than this can stop it. */
const MOST_UNREAD = SESSION_WINDOW / 2;
/** A body of up to this size soon leaves the window for Chromium's buffers, even if the page does not read it. */
export const LARGEST_SMALL_BODY = MiB;
/** A body of up to this size is sent before large ones can use up the window. */
const LARGEST_TINY_BODY = 64 * KiB;
/** A small body is sent only while this much of the window is free, because large ones may use some meanwhile. */
const ROOM_FOR_SMALL_BODIES = 4 * MiB;
/** A response waits for room until no large body has moved on for this many milliseconds, and never past the longest wait. */
const STALL = 100;
const LONGEST_WAIT = 1000;
/** Node has no event for a window that grows, so it is checked at this interval in milliseconds. */
const CHECK_INTERVAL = 5;

/** Accounts for a session's flow-control window, so that no response begins where unread ones could hold it up. */
export class Http2Window {
  readonly session: ServerHttp2Session;
  readonly authority: string;
  readonly rotation: Http2Rotation;
  #largeBodies = 0;
  /** The size of the small bodies that are under way, or that have begun beside the present large ones. */
  #smallBytes = 0;
  #smallBytesUnderWay = 0;
  /** How much of the window was in use before the present large bodies. */
  #usedBefore = 0;
  /** What the present large bodies could leave unread. */
  #reserved = 0;
  #lastProgress = 0;
  #emptied = deferred();

  constructor(session: ServerHttp2Session, authority: string) {
    this.session = session;
    this.authority = authority;
    this.rotation = new Http2Rotation(session);
  }

  get isLow(): boolean {
    return this.#free < ROOM_FOR_SMALL_BODIES;
  }

  get hasLargeBody(): boolean {
    return this.#largeBodies > 0;
  }

  /** `size` is Infinity for a body that may have any size. */
  hasRoomFor(size: number): boolean {
    if (size <= LARGEST_TINY_BODY) return !this.isLow;
    if (!this.hasLargeBody)
      return size <= LARGEST_SMALL_BODY ? !this.isLow : SESSION_WINDOW - this.#free <= MOST_UNREAD;
    const unread = this.#usedBefore + this.#reserved;
    const fits = (more: number): boolean => unread + this.#smallBytes + more <= SESSION_WINDOW;
    if (size <= LARGEST_SMALL_BODY)
      return !this.isLow && (unread <= MOST_UNREAD || this.#largeBodies === 1 || fits(size));
    // Two large bodies may nearly fill a session, because neither can hold up the other.
    const mayPair = this.#largeBodies === 1 && unread <= MOST_UNREAD && this.#usedBefore + STREAM_WINDOW <= MOST_UNREAD;
    const more = Math.min(size, STREAM_WINDOW);
    return unread + more <= MOST_UNREAD || (mayPair && fits(more));
  }

  /** Waits a moment for room, and then calls `use` before anything else can take it. Resolves to whether there was room. */
  async whenRoomFor(size: number, use?: () => void): Promise<boolean> {
    for (const start = performance.now(); !this.hasRoomFor(size); ) {
      const deadline = Math.min(Math.max(start, this.#lastProgress) + STALL, start + LONGEST_WAIT);
      if (performance.now() > deadline) return false;
      await settlesWithin(this.#emptied.promise, CHECK_INTERVAL);
    }
    use?.();
    return true;
  }

  /** Counts a body until its stream closes. */
  reserve(stream: ServerHttp2Stream, size: number): void {
    if (size <= LARGEST_TINY_BODY || stream.destroyed) return;
    if (size <= LARGEST_SMALL_BODY) {
      this.#smallBytes += size;
      this.#smallBytesUnderWay += size;
      stream.on("close", () => {
        this.#smallBytesUnderWay -= size;
      });
      return;
    }
    if (this.#largeBodies++ === 0) {
      this.#usedBefore = SESSION_WINDOW - this.#free;
      this.#reserved = 0;
      this.#smallBytes = this.#smallBytesUnderWay;
    }
    this.#reserved += Math.min(size, STREAM_WINDOW);
    stream.on("drain", () => {
      this.#lastProgress = performance.now();
    });
    stream.on("close", () => {
      if (--this.#largeBodies > 0) return;
      this.#emptied.resolve();
      this.#emptied = deferred();
    });
  }

  get #free(): number {
    return this.session.state.remoteWindowSize ?? SESSION_WINDOW;
  }
}
