import { constants, type ServerHttp2Stream } from "node:http2";
import { deferred, Queue, settlesWithin } from "../../base/async.ts";
import type { Http2Window } from "./http2-window.ts";

/** Chromium makes at most six connections to a host, and one must be left for new requests. */
const MOST_RETIRED = 5;
/** A request that has not come again after this many milliseconds was cancelled by the page. */
const LONGEST_RETRY = 10_000;
/** The next response is moved after this many milliseconds, even if the last one's request has not come again. */
const LONGEST_TURN = 500;

/** A stream, and the window of the session that it is in. */
export interface Place {
  readonly stream: ServerHttp2Stream;
  readonly window: Http2Window;
}

interface Move {
  /** The request's headers, by which its retry is recognized. */
  readonly key: string;
  /** Is called with the stream of the retry. */
  arrive(place: Place): void;
}

/**
 * Moves responses out of the sessions that have no room for them. The session is replaced and the stream
 * is refused, so Chromium sends the request again in a new session, where it gets the reply that was kept.
 */
export class Http2Moves {
  readonly #windows = new Set<Http2Window>();
  readonly #expected = new Set<Move>();
  /** Responses move one at a time, because large ones would otherwise meet again in the same new session. */
  readonly #turns = new Queue();

  add(window: Http2Window): void {
    this.#windows.add(window);
    // A request with a body cannot be moved, so a session is replaced before such a request finds it full.
    let isChecking = false;
    const check = async (): Promise<void> => {
      if (isChecking || !window.isLow) return;
      isChecking = true;
      if (!(await window.whenRoomFor(0)) && this.#mayRetire(window)) await window.rotation.retire();
      else isChecking = false;
    };
    window.session
      .on("stream", (stream) => stream.on("drain", check))
      .once("close", () => this.#windows.delete(window));
  }

  /** Hands a new stream to the response that waits for it, and returns whether there was one. */
  claim(place: Place, keyOf: () => string): boolean {
    if (this.#expected.size === 0) return false;
    const key = keyOf();
    const move = [...this.#expected].find((each) => each.key === key);
    if (!move) return false;
    this.#expected.delete(move);
    move.arrive(place);
    return true;
  }

  /**
   * Finds a place for a body of `size` bytes, which may be the present one after all. `onLeave` is called before the
   * stream is refused. Resolves to undefined if the request does not come again.
   */
  async move(from: Place, key: string, size: number, onLeave: () => void): Promise<Place | undefined> {
    const placed = deferred<Place | undefined>();
    const arrive = (place: Place): void => {
      place.window.reserve(place.stream, size);
      placed.resolve(place);
    };
    const turn = async (): Promise<void> => {
      const { stream, window } = from;
      const mustStay = (): boolean => stream.closed || stream.destroyed || window.hasRoomFor(size);
      if (mustStay()) return arrive(from);
      for (const each of this.#windowsLike(window)) {
        // The retry could come to any session that still takes requests.
        if (each.rotation.isRetiring || each === window || !(await each.whenRoomFor(size))) {
          if (!this.#mayRetire(each)) return arrive(from);
          await each.rotation.retire();
        }
      }
      if (mustStay()) return arrive(from);
      const move = { key, arrive };
      this.#expected.add(move);
      onLeave();
      stream.close(constants.NGHTTP2_REFUSED_STREAM);
      setTimeout(() => this.#expected.delete(move) && placed.resolve(undefined), LONGEST_RETRY).unref();
      await settlesWithin(placed.promise, LONGEST_TURN);
    };
    this.#turns.run(turn).catch(placed.reject);
    return await placed.promise;
  }

  #windowsLike({ authority }: Http2Window): Http2Window[] {
    return [...this.#windows].filter((each) => each.authority === authority);
  }

  #mayRetire(window: Http2Window): boolean {
    const { isRetiring } = window.rotation;
    return isRetiring || this.#windowsLike(window).filter(({ rotation }) => rotation.isRetiring).length < MOST_RETIRED;
  }
}
