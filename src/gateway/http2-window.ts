import type { ServerHttp2Session, ServerHttp2Stream } from "node:http2";
import { deferred, settlesWithin } from "../base/async.ts";
import { MiB } from "../base/limits.ts";
import { Http2Rotation } from "./http2-rotation.ts";

/** Chromium takes this many unread bytes in a session, and in one stream. */
const SESSION_WINDOW = 15 * MiB;
const STREAM_WINDOW = 6 * MiB;
/** Chromium gives a session's window back only once half of it has been read, so more unread bytes than this can stop it. */
const MOST_UNREAD = SESSION_WINDOW / 2;
/** A body of up to this size soon leaves the window for Chromium's buffers, even if the page does not read it. */
export const LARGEST_SMALL_BODY = MiB;
/** A small body is sent only while this much of the window is free, because large ones may use some meanwhile. */
const ROOM_FOR_SMALL_BODIES = 4 * MiB;
/** A response waits this many milliseconds for those before it to be read. */
const LONGEST_WAIT = 50;
/** Node has no event for a window that grows, so it is checked at this interval in milliseconds. */
const CHECK_INTERVAL = 5;

/** Accounts for a session's flow-control window, so that no response begins where unread ones could hold it up. */
export class Http2Window {
  readonly session: ServerHttp2Session;
  readonly authority: string;
  readonly rotation: Http2Rotation;
  #largeBodies = 0;
  /** While there are large bodies, this is what would be unread if the page read none of them. */
  #committed = 0;
  #emptied = deferred();

  constructor(session: ServerHttp2Session, authority: string) {
    this.session = session;
    this.authority = authority;
    this.rotation = new Http2Rotation(session);
  }

  /** `size` is Infinity for a body that may have any size. */
  hasRoomFor(size: number): boolean {
    if (size <= LARGEST_SMALL_BODY) return this.#free >= ROOM_FOR_SMALL_BODIES;
    if (this.#largeBodies === 0) return SESSION_WINDOW - this.#free <= MOST_UNREAD;
    return this.#committed + Math.min(size, STREAM_WINDOW) <= MOST_UNREAD;
  }

  /** Waits a moment for room, and then calls `use` before anything else can take it. Resolves to whether there was room. */
  async whenRoomFor(size: number, use?: () => void): Promise<boolean> {
    for (const deadline = performance.now() + LONGEST_WAIT; !this.hasRoomFor(size); ) {
      if (performance.now() > deadline) return false;
      await settlesWithin(this.#emptied.promise, CHECK_INTERVAL);
    }
    use?.();
    return true;
  }

  /** Counts a body until its stream closes. */
  reserve(stream: ServerHttp2Stream, size: number): void {
    if (size <= LARGEST_SMALL_BODY || stream.destroyed) return;
    if (this.#largeBodies++ === 0) this.#committed = SESSION_WINDOW - this.#free;
    this.#committed += Math.min(size, STREAM_WINDOW);
    stream.once("close", () => {
      if (--this.#largeBodies > 0) return;
      this.#emptied.resolve();
      this.#emptied = deferred();
    });
  }

  get #free(): number {
    return this.session.state.remoteWindowSize ?? SESSION_WINDOW;
  }
}
