import { fromBase64, toBase64 } from "../dom/base64.ts";

const SIDE = 128;

/** Turns a picture file of any format into a small PNG. Both are in base64. */
export default async function encodeIcon(file: string): Promise<string> {
  const bytes = fromBase64(file);
  const picture = await createImageBitmap(new Blob([bytes]));
  const factor = Math.min(SIDE / Math.max(picture.width, picture.height), 1);
  const canvas = new OffscreenCanvas(Math.ceil(picture.width * factor), Math.ceil(picture.height * factor));
  canvas.getContext("2d")?.drawImage(picture, 0, 0, canvas.width, canvas.height);
  const png = new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer());
  return toBase64(png);
}
