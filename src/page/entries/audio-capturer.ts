import type { AudioCommands, EncodedAudio } from "../control-commands.ts";
import { toBase64 } from "../dom/base64.ts";

declare class MediaStreamTrackProcessor {
  constructor(options: { track: MediaStreamTrack; maxBufferSize: number });
  readonly readable: ReadableStream<AudioData>;
}

/** A chunk lasts 10 milliseconds, so a second of sound waits for the program. Older sound is dropped. */
const MOST_CHUNKS = 100;

function channelOf(chunk: AudioData, planeIndex: number): string {
  const bytes = new Uint8Array(chunk.numberOfFrames * Float32Array.BYTES_PER_ELEMENT);
  chunk.copyTo(bytes, { planeIndex, format: "f32-planar" });
  return toBase64(bytes);
}

class Capture {
  readonly #stream: MediaStream;
  readonly #speakers = Object.assign(new Audio(), { autoplay: true });
  readonly #unread: EncodedAudio[] = [];
  readonly #timeOrigin = Date.now() - performance.now();
  #hasEnded = false;
  #wake: (() => void) | undefined;

  constructor(stream: MediaStream) {
    this.#stream = stream;
    const track = stream.getAudioTracks()[0] as MediaStreamTrack;
    const { readable } = new MediaStreamTrackProcessor({ track, maxBufferSize: MOST_CHUNKS });
    void readable.pipeTo(new WritableStream({ write: (chunk) => this.#add(chunk) })).finally(() => {
      this.#hasEnded = true;
      this.#wake?.();
    });
  }

  setMuted(muted: boolean): void {
    if (muted || !this.#speakers.srcObject) this.#speakers.srcObject = muted ? null : this.#stream;
  }

  stop(): void {
    this.setMuted(true);
    for (const track of this.#stream.getTracks()) track.stop();
  }

  async read(): Promise<EncodedAudio[]> {
    if (this.#unread.length === 0 && !this.#hasEnded)
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    return this.#unread.splice(0);
  }

  #add(chunk: AudioData): void {
    const channels = Array.from({ length: chunk.numberOfChannels }, (_, index) => channelOf(chunk, index));
    const time = this.#timeOrigin + chunk.timestamp / 1000;
    if (this.#unread.push({ channels, sampleRate: chunk.sampleRate, time }) > MOST_CHUNKS) this.#unread.shift();
    chunk.close();
    this.#wake?.();
  }
}

const captures = new Map<string, Capture>();

const commands: AudioCommands = {
  async start(streamId) {
    const mandatory = { chromeMediaSource: "tab", chromeMediaSourceId: streamId };
    const stream = await navigator.mediaDevices.getUserMedia({ audio: { mandatory } as MediaTrackConstraints });
    captures.set(streamId, new Capture(stream));
  },
  async setMuted(streamId, muted) {
    captures.get(streamId)?.setMuted(muted);
  },
  read: async (streamId) => captures.get(streamId)?.read() ?? [],
  async stop(streamId) {
    captures.get(streamId)?.stop();
    captures.delete(streamId);
  },
};

Object.assign(globalThis, { commands });
