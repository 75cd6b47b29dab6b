// Chromium already understands every CSS colour and every kind of PNG, so bezel asks it rather than bringing a parser.

import { fromBase64, toBase64 } from "./base64.ts";

function canvasOf(side: number): OffscreenCanvasRenderingContext2D {
  return new OffscreenCanvas(side, side).getContext("2d", {
    willReadFrequently: true,
  }) as OffscreenCanvasRenderingContext2D;
}

export async function parseColour(text: string): Promise<number[] | undefined> {
  const canvas = canvasOf(1);
  // A canvas keeps its old colour when it is given a bad one, so the text is tried after two different ones.
  const [first, second] = ["#000", "#fff"].map((old) => {
    canvas.fillStyle = old;
    canvas.fillRect(0, 0, 1, 1);
    canvas.fillStyle = text;
    return canvas.fillStyle;
  });
  if (first !== second) return undefined;
  canvas.fillRect(0, 0, 1, 1);
  return [...canvas.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}

export async function scaleIcon(png: string, sides: number[]): Promise<string[] | undefined> {
  const picture = await createImageBitmap(new Blob([fromBase64(png)])).catch(() => undefined);
  if (!picture) return undefined;
  return sides.map((side) => {
    const canvas = canvasOf(side);
    const factor = side / Math.max(picture.width, picture.height);
    const [width, height] = [picture.width * factor, picture.height * factor];
    canvas.imageSmoothingQuality = "high";
    canvas.drawImage(picture, (side - width) / 2, (side - height) / 2, width, height);
    return toBase64(new Uint8Array(canvas.getImageData(0, 0, side, side).data.buffer));
  });
}
