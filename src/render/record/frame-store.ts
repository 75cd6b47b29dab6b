import { type FileHandle, open } from "node:fs/promises";
import type { Paint } from "../../index.ts";

/** The rows that changed for one frame: where they are in the picture, and where in the file. */
interface Change {
  index: number;
  start: number;
  end: number;
  position: number;
}

/** Keeps frames on disk until they are encoded, because an encoder would take the processor from the page. */
export class FrameStore implements AsyncDisposable {
  readonly #file: FileHandle;
  readonly #changes: Change[] = [];
  #pixels: Uint8Array | undefined;
  #replayed = 0;

  static async create(path: string): Promise<FrameStore> {
    return new FrameStore(await open(path, "w+"));
  }

  private constructor(file: FileHandle) {
    this.#file = file;
  }

  /** Makes `paint` the frame at `index`, and all later ones. The first paint must be dirty all over. */
  async add(index: number, { pixels, width, dirty }: Paint): Promise<void> {
    const last = this.#changes.at(-1);
    const replaced = last && last.index >= index ? this.#changes.pop() : undefined;
    const start = Math.min(replaced?.start ?? Infinity, ...dirty.map(({ y }) => y * width * 4));
    const end = Math.max(replaced?.end ?? 0, ...dirty.map(({ y, height }) => (y + height) * width * 4));
    const position = replaced?.position ?? (last ? last.position + last.end - last.start : 0);
    this.#changes.push({ index: replaced?.index ?? index, start, end, position });
    for (let done = 0; done < end - start; )
      done += (await this.#file.write(pixels, start + done, end - start - done, position + done)).bytesWritten;
  }

  async frame(index: number): Promise<Uint8Array> {
    this.#pixels ??= new Uint8Array(this.#changes[0]?.end ?? 0);
    for (let next = this.#changes[this.#replayed]; next && next.index <= index; next = this.#changes[++this.#replayed])
      await this.#file.read(this.#pixels, next.start, next.end - next.start, next.position);
    return this.#pixels;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#file.close();
  }
}
