// Every menu's rows are drawn here, whether they end up in a page or in a window of the system's.

import {
  CHORD_GAP,
  chordText,
  ITEM_END,
  ITEM_START,
  PALETTES,
  type RowLook,
  type RowPicture,
  TITLE_INSET,
} from "../menus/look.ts";
import { toBase64 } from "./base64.ts";

type Pen = OffscreenCanvasRenderingContext2D | CanvasRenderingContext2D;

const FONT = '14px system-ui, "Segoe UI", "Liberation Sans", sans-serif';
const [ACCENT, ON_ACCENT] = ["#2f6fed", "#fff"];
/** These paths are drawn around their middle. */
const SIGNS = { check: "M-4 0l3 3 5-6", submenu: "M-2-4l4 4-4 4", up: "M-4 2l4-4 4 4", down: "M-4-2l4 4 4-4" };

const newPen = (width: number, height: number): Pen =>
  new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true }) as Pen;

let ruler: Pen | undefined;
let easel: Pen | undefined;

export function measureMenuText(text: string): number {
  ruler ??= Object.assign(newPen(1, 1), { font: FONT });
  return ruler.measureText(text).width;
}

function shortened(text: string, room: number): string {
  if (measureMenuText(text) <= room) return text;
  // No row has room for more characters than pixels.
  const characters = [...text].slice(0, room / 2);
  while (characters.length > 0 && measureMenuText(`${characters.join("")}…`) > room) characters.pop();
  return `${characters.join("")}…`;
}

function drawSign(pen: Pen, sign: keyof typeof SIGNS, x: number, y: number): void {
  pen.save();
  pen.translate(x, y);
  pen.stroke(new Path2D(SIGNS[sign]));
  pen.restore();
}

function drawLabel(pen: Pen, { label = "", mnemonic }: RowLook, x: number, baseline: number, room: number): void {
  const text = shortened(label, room);
  pen.fillText(text, x, baseline);
  if (mnemonic === undefined || mnemonic >= text.length) return;
  const letter = [...text.slice(mnemonic)][0] as string;
  const width = measureMenuText(letter);
  const end = measureMenuText(text.slice(0, mnemonic) + letter);
  const isRightToLeft = /[\p{sc=Hebrew}\p{sc=Arabic}]/u.test(letter);
  pen.fillRect(x + (isRightToLeft ? measureMenuText(text) - end : end - width), baseline + 2, width, 1);
}

function drawItem(pen: Pen, look: RowLook, baseline: number): void {
  const { width, height, checked, radio, hasItems, shortcut } = look;
  const [markX, middle] = [ITEM_START / 2, height / 2];
  const chord = chordText(shortcut);
  const chordWidth = measureMenuText(chord);
  drawLabel(pen, look, ITEM_START, baseline, width - ITEM_START - ITEM_END - (chord ? chordWidth + CHORD_GAP : 0));
  if (hasItems) drawSign(pen, "submenu", width - ITEM_END / 2, middle);
  if (checked && !radio) drawSign(pen, "check", markX, middle);
  if (radio) {
    const [ring, dot] = [new Path2D(), new Path2D()];
    ring.arc(markX, middle, 5, 0, 2 * Math.PI);
    dot.arc(markX, middle, 2.5, 0, 2 * Math.PI);
    pen.lineWidth = 1;
    pen.stroke(ring);
    if (checked) pen.fill(dot);
  }
  if (look.enabled) pen.globalAlpha = 0.7;
  pen.fillText(chord, width - ITEM_END - chordWidth, baseline);
}

export function drawRow(pen: Pen, { look, pixels, theme }: RowPicture): void {
  const { kind, width, height, isActive } = look;
  const palette = PALETTES[theme];
  pen.fillStyle = kind === "title" ? palette.bar : palette.paper;
  pen.fillRect(0, 0, pixels.width, pixels.height);
  pen.scale(pixels.width / width, pixels.height / height);
  if (isActive) {
    const inset = kind === "title" ? 2 : 0;
    pen.fillStyle = ACCENT;
    pen.roundRect(inset, inset, width - 2 * inset, height - 2 * inset, 5);
    pen.fill();
  }
  const ink = kind === "separator" ? palette.line : isActive ? ON_ACCENT : look.enabled ? palette.ink : palette.faint;
  Object.assign(pen, { font: FONT, direction: "ltr", fillStyle: ink, strokeStyle: ink, lineWidth: 1.5 });
  const baseline = Math.round(height / 2) + 5;
  if (kind === "separator") pen.fillRect(8, Math.floor(height / 2), width - 16, 1);
  else if (kind === "title") drawLabel(pen, look, TITLE_INSET, baseline, width - 2 * TITLE_INSET);
  else if (kind === "item") drawItem(pen, look, baseline);
  else drawSign(pen, kind, width / 2, height / 2);
}

/** Resolves to a row's pixels as BGRA, deflated and in base64. */
export async function rowPixels(picture: RowPicture): Promise<string> {
  const { width, height } = picture.pixels;
  // One canvas serves every row, since the memory of each would be freed only by a late garbage collection.
  easel ??= newPen(width, height);
  Object.assign(easel.canvas, picture.pixels);
  drawRow(easel, picture);
  const { data } = easel.getImageData(0, 0, width, height);
  for (let at = 0; at < data.length; at += 4) {
    const red = data[at] as number;
    data[at] = data[at + 2] as number;
    data[at + 2] = red;
  }
  const { writable, readable } = new CompressionStream("deflate-raw");
  const writer = writable.getWriter();
  const [deflated] = await Promise.all([new Response(readable).bytes(), writer.write(data), writer.close()]);
  return toBase64(deflated);
}
