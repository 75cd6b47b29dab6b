import { setTimeout as delay } from "node:timers/promises";
import type { AudioChunk } from "../api/audio.ts";
import { deferred, Queue } from "../base/async.ts";
import { check } from "../base/check.ts";
import { ignore, isGone } from "../base/errors.ts";
import type { HandlerStack } from "../base/handler-stack.ts";
import { dispose, onAbort, registration } from "../base/scope.ts";
import { untilRecovered } from "../cdp/recovery.ts";
import type { Session } from "../cdp/session.ts";
import type { Controls } from "../chromium/extension/controls.ts";
import type { EncodedAudio } from "../page/control-commands.ts";
import type { FeatureParts } from "./feature.ts";

/** Chromium refuses a capture while the page changes its process, and until the last capture has been taken down. */
const RETRY_DELAYS = [20, 50, 100, 200, 500, 1000, 20];

function decode({ channels, sampleRate, time }: EncodedAudio, clockOffset: number): AudioChunk {
  // The bytes are copied because a small Buffer is a part of a shared one.
  const samplesOf = (text: string) => new Float32Array(new Uint8Array(Buffer.from(text, "base64")).buffer);
  return { channels: channels.map(samplesOf), sampleRate, time: time + clockOffset };
}

/** Mutes a view, and feeds its `onAudio`. */
export class ViewAudio implements Disposable {
  readonly #session: Session;
  readonly #handlers: HandlerStack;
  readonly #controls: Controls;
  readonly #watching: Disposable;
  readonly #muting = new Queue();
  #isMuted = false;
  /** Tells the newest capture whether to pass its sound on to the speakers. */
  #updateCapture: (() => Promise<void>) | undefined;

  constructor({ page, handlers }: FeatureParts, controls: Controls) {
    this.#session = page.session;
    this.#handlers = handlers;
    this.#controls = controls;
    this.#watching = handlers.while(["onAudio"], () => this.#start());
  }

  async setMuted(muted: boolean): Promise<void> {
    check(typeof muted === "boolean", "muted", "a boolean", muted);
    this.#controls.assertAvailable("setMuted");
    const session = this.#session;
    await this.#muting.run(async () => {
      await this.#controls.send("setMuted", session.target.targetId, muted).catch((error) => {
        throw session.state === "closed" ? session.failure("closed") : error;
      });
      this.#isMuted = muted;
      await this.#updateCapture?.().catch(session.note);
    });
  }

  [Symbol.dispose](): void {
    dispose(this.#watching);
  }

  #start(): Disposable {
    const stopping = new AbortController();
    const started = deferred();
    // The next load waits for the capture, so that the page's first sound is not lost.
    this.#session.backlog.add(started.promise);
    void this.#keepCapturing(stopping.signal, started.resolve).catch(this.#handlers.report).finally(started.resolve);
    return registration(() => {
      stopping.abort();
      started.resolve();
    });
  }

  /** A capture ends if the extension's process dies, and is then started again. */
  async #keepCapturing(signal: AbortSignal, onStarted: () => void): Promise<void> {
    let failures = 0;
    let isReported = false;
    let firstError: unknown;
    const onSound = (): void => {
      failures = 0;
      isReported = false;
      firstError = undefined;
      onStarted();
    };
    // A browser that refuses the extension is not asked again.
    await this.#controls.load().catch((error) => {
      if (!isGone(error)) throw error;
    });
    while (!signal.aborted) {
      const error = await this.#capture(signal, onSound).catch((failure: unknown) => failure);
      if (signal.aborted) return;
      if (this.#session.state === "crashed") {
        onStarted();
        await untilRecovered(this.#session);
        continue;
      }
      // After a refusal Chromium only says that the page has a capture already.
      if (!isGone(error)) firstError ??= error;
      // A capture that a dying process has left half made would be in the way for ever, so the last try starts afresh.
      if (error && failures === RETRY_DELAYS.length - 1) this.#controls.renewAudio();
      // A refusal that lasts is reported once. It may still pass, so the tries go on.
      if (error && failures >= RETRY_DELAYS.length && !isReported) {
        isReported = true;
        this.#handlers.report(firstError ?? error);
        onStarted();
      }
      await delay(RETRY_DELAYS[failures++] ?? 1000);
    }
  }

  /**
   * Captures until `signal` aborts or Chromium ends the capture. Sound is asked for only when the handlers are ready
   * for it, so none piles up in the pipe.
   */
  async #capture(signal: AbortSignal, onSound: () => void): Promise<void> {
    const send = await this.#controls.audio();
    if (signal.aborted) return;
    const streamId = await this.#controls.send("streamIdOf", this.#session.target.targetId);
    await send("start", streamId);
    // Chromium allows a page one capture, so this one must be gone before the next try, however it ends.
    using running = registration(() => send("stop", streamId).catch(ignore));
    if (signal.aborted) return;
    using _stopAtAbort = onAbort(signal, running.remove);
    this.#updateCapture = () => send("setMuted", streamId, this.#isMuted);
    await this.#updateCapture();
    const clockOffset = performance.now() - Date.now();
    for (let chunks = await send("read", streamId); chunks.length > 0; chunks = await send("read", streamId)) {
      onSound();
      for (const chunk of chunks)
        if (!signal.aborted) await this.#handlers.notify("onAudio", () => decode(chunk, clockOffset));
    }
  }
}
