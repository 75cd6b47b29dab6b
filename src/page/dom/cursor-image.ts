import type { CursorReport } from "../cursor-report.ts";
import { clamp } from "../rects.ts";
import { fromBase64, toBase64 } from "./base64.ts";
import { make } from "./overlay.ts";
import type { Ask } from "./requests.ts";

/** Chromium passes over a cursor's picture that has a side of more CSS pixels than this. */
const LARGEST = 128;
/** One picture in a computed `cursor`: a URL or a set of them, and then perhaps the hotspot. */
const PICTURE =
  /(image-set\((?:"(?:[^"\\]|\\.)*"|\((?:"(?:[^"\\]|\\.)*")\)|[^()"])*\)|url\("(?:[^"\\]|\\.)*"\))(?: (\S+) ([^\s,]+))?,/g;
const SOURCE = /url\("((?:[^"\\]|\\.)*)"\)(?: ([\d.]+)(?:dppx|x))?/g;

const unescaped = (text: string): string =>
  text.replace(
    /\\(?:([\da-f]{1,6}) ?|(.))/gi,
    (_, code, same) => same ?? String.fromCodePoint(Number.parseInt(code, 16)),
  );

function loaded(src: string): Promise<HTMLImageElement> {
  return new Promise((resolve, reject) => {
    const image = make("img", { src, onload: () => resolve(image), onerror: reject });
  });
}

function pixelsOf(source: CanvasImageSource, width: number, height: number): string {
  const pen = new OffscreenCanvas(width, height).getContext("2d") as OffscreenCanvasRenderingContext2D;
  pen.drawImage(source, 0, 0, width, height);
  return toBase64(new Uint8Array(pen.getImageData(0, 0, width, height).data.buffer));
}

async function read(url: string, scale: number, given: number[] | undefined, ask: Ask): Promise<CursorReport["image"]> {
  const image = await loaded(url);
  const { naturalWidth: width, naturalHeight: height } = image;
  if (Math.max(width, height) / scale > LARGEST) return undefined;
  // A script may not read the pixels of another origin's picture, so it draws a copy that is made of the file's bytes.
  const file = url.startsWith("data:")
    ? /;base64,([\w+/]{20})/.exec(url)?.[1]
    : await ask<string | undefined>("resource", url);
  const bytes = fromBase64(file ?? "");
  const isOwn = url.startsWith("data:") || new URL(url).origin === origin;
  const source = isOwn
    ? image
    : await createImageBitmap(new Blob([bytes])).catch(() => loaded(`data:image/svg+xml;base64,${file}`));
  // A .cur file has a hotspot of its own.
  const isCursorFile = bytes.subarray(0, 4).join() === "0,0,2,0";
  const [x = 0, y = 0] = given?.map((each) => each * scale) ?? (isCursorFile ? [bytes[10], bytes[12]] : []);
  const hotspot = { x: clamp(Math.trunc(x), 0, width - 1), y: clamp(Math.trunc(y), 0, height - 1) };
  return { url, width, height, scale, hotspot, pixels: pixelsOf(source, width, height) };
}

/** Resolves to the first picture that Chromium can use of those in a computed `cursor`. */
export async function cursorImage(cursor: string, ask: Ask): Promise<CursorReport["image"]> {
  for (const [, picture = "", x, y] of cursor.matchAll(PICTURE)) {
    const sources = [...picture.matchAll(SOURCE)]
      .map(([, url = "", scale = 1]) => ({ url: unescaped(url), scale: Number(scale) }))
      .sort((a, b) => a.scale - b.scale);
    const source = sources.find(({ scale }) => scale >= devicePixelRatio) ?? sources.at(-1);
    const hotspot = x === undefined ? undefined : [Number(x), Number(y)];
    const image = source && (await read(source.url, source.scale, hotspot, ask).catch(() => undefined));
    if (image) return image;
  }
  return undefined;
}
