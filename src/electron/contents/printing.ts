import { asBuffer } from "../../base/bytes.ts";
import { checkKinds } from "../../base/check.ts";
import { messageOf } from "../../base/errors.ts";
import type { PdfOptions, PrintOptions } from "../../index.ts";
import { browser } from "../browser.ts";
import { ignored } from "../members/unsupported.ts";
import { remoteOf } from "./registry.ts";

type Sides = Partial<Record<"top" | "right" | "bottom" | "left", number>>;
type PageSize = string | { width: number; height: number };

export interface PrintToPdfOptions {
  landscape?: boolean;
  displayHeaderFooter?: boolean;
  printBackground?: boolean;
  scale?: number;
  pageSize?: PageSize;
  margins?: Sides;
  pageRanges?: string;
  headerTemplate?: string;
  footerTemplate?: string;
  preferCSSPageSize?: boolean;
  generateTaggedPDF?: boolean;
  generateDocumentOutline?: boolean;
}

export interface PrinterOptions {
  silent?: boolean;
  printBackground?: boolean;
  deviceName?: string;
  color?: boolean;
  margins?: Sides & { marginType?: string };
  landscape?: boolean;
  scaleFactor?: number;
  pagesPerSheet?: number;
  copies?: number;
  pageRanges?: { from: number; to: number }[];
  duplexMode?: string;
  header?: string;
  footer?: string;
  pageSize?: PageSize;
  usePrinterDefaultPageSize?: boolean;
}

/** In inches, rounded as Electron rounds them. */
const PAPERS = new Map<string, [width: number, height: number]>([
  ["letter", [8.5, 11]],
  ["legal", [8.5, 14]],
  ["tabloid", [11, 17]],
  ["ledger", [17, 11]],
  ["a0", [33.1, 46.8]],
  ["a1", [23.4, 33.1]],
  ["a2", [16.54, 23.4]],
  ["a3", [11.7, 16.54]],
  ["a4", [8.27, 11.7]],
  ["a5", [5.83, 8.27]],
  ["a6", [4.13, 5.83]],
]);
const DEFAULT_MARGIN = 0.4;
/** Chromium takes no paper that is less than a point across. */
const FEWEST_MICRONS = 352;

const PDF_KINDS = {
  landscape: "boolean",
  displayHeaderFooter: "boolean",
  printBackground: "boolean",
  scale: "number",
  pageRanges: "string",
  headerTemplate: "string",
  footerTemplate: "string",
  preferCSSPageSize: "boolean",
  generateTaggedPDF: "boolean",
  generateDocumentOutline: "boolean",
} as const;

function inchesOf(size: PageSize): [width: number, height: number] {
  const inches = typeof size === "string" ? PAPERS.get(size.toLowerCase()) : [size.width, size.height];
  if (!inches?.every(Number.isFinite)) throw new Error(`Invalid pageSize ${JSON.stringify(size)}`);
  return inches as [number, number];
}

export async function printToPdf(contents: object, options: PrintToPdfOptions): Promise<Buffer> {
  // Electron takes null for an option that is left out, and passes over those that it does not know.
  const known = Object.entries(options).filter(([name, value]) => Object.hasOwn(PDF_KINDS, name) && value !== null);
  const settings = Object.fromEntries(known);
  checkKinds(settings, PDF_KINDS);
  const margins = options.margins ?? {};
  if (typeof margins !== "object") throw new TypeError("margins must be an object");
  const [paperWidth, paperHeight] = inchesOf(options.pageSize ?? "letter");
  const { top = DEFAULT_MARGIN, right = DEFAULT_MARGIN, bottom = DEFAULT_MARGIN, left = DEFAULT_MARGIN } = margins;
  if (Math.max(top, bottom) > paperHeight || Math.max(left, right) > paperWidth)
    throw new Error("margins must be less than or equal to pageSize");
  const sides = { marginTop: top, marginRight: right, marginBottom: bottom, marginLeft: left };
  const generateTaggedPDF = !!options.generateTaggedPDF;
  return asBuffer(
    await remoteOf(contents).output.pdf({ ...settings, ...sides, paperWidth, paperHeight, generateTaggedPDF }),
  );
}

function paperOf({ pageSize: size, usePrinterDefaultPageSize }: PrinterOptions): string | undefined {
  if (size === undefined) return undefined;
  if (usePrinterDefaultPageSize !== undefined)
    throw new Error("usePrinterDefaultPageSize cannot be combined with pageSize");
  if (typeof size !== "object") {
    if (!PAPERS.has(String(size).toLowerCase())) throw new Error(`Unsupported pageSize: ${size}`);
    return size;
  }
  if (!(size.width > FEWEST_MICRONS && size.height > FEWEST_MICRONS))
    throw new RangeError(`height and width properties must be minimum ${FEWEST_MICRONS} microns.`);
  return `${size.width / 1000}mm ${size.height / 1000}mm`;
}

function marginOf({
  marginType,
  top = 0,
  right = 0,
  bottom = 0,
  left = 0,
}: NonNullable<PrinterOptions["margins"]>): PdfOptions["margin"] {
  if (marginType === "custom") return [top, right, bottom, left].map((side) => `${side}px`).join(" ");
  return marginType === "none" ? "0" : undefined;
}

const lineOf = (text: string | undefined): string | undefined =>
  text ? `<div style="font-size: 8pt">${text.replace(/[&<]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</div>` : undefined;

/** The factor is in percent. Apps that take it for a ratio, and pass 1, still print under Electron. */
function scaleOf(factor: number | undefined): number | undefined {
  if (!factor) return undefined;
  if (factor >= 10 && factor <= 200) return factor / 100;
  return void ignored("printing with a scaleFactor that is not from 10 to 200");
}

function printOptionsFor(options: PrinterOptions): PrintOptions {
  const { silent, copies, landscape, duplexMode, scaleFactor, printBackground = false } = options;
  if (options.color === false) ignored("printing with color: false");
  if ((options.pagesPerSheet ?? 1) !== 1) ignored("printing with pagesPerSheet");
  if (duplexMode === "shortEdge") ignored("the edge of a duplex print");
  const pdf = {
    paper: paperOf(options),
    landscape,
    background: printBackground,
    margin: marginOf(options.margins ?? {}),
    scale: scaleOf(scaleFactor),
    pages: options.pageRanges?.map(({ from, to }) => `${from + 1}-${to + 1}`).join() || undefined,
    header: lineOf(options.header),
    footer: lineOf(options.footer),
  };
  const duplex = duplexMode ? duplexMode !== "simplex" : undefined;
  return { silent, copies, duplex, printer: options.deviceName || undefined, pdf };
}

export async function listPrinters(): Promise<{ name: string; [more: string]: unknown }[]> {
  const app = browser("webContents.getPrintersAsync");
  const printers = (await app.supports("printers")) ? await app.printers() : [];
  return printers.map(({ name, isDefault }) => ({ name, displayName: name, description: "", isDefault, options: {} }));
}

export type Printed = (success: boolean, failureReason: string) => void;

export function print(contents: object, given: PrinterOptions, done: Printed | undefined): void {
  if (typeof given !== "object" || given === null)
    throw new TypeError("webContents.print(): Invalid print settings specified.");
  if (done !== undefined && typeof done !== "function")
    throw new TypeError("webContents.print(): Invalid optional callback provided.");
  const [{ output }, options] = [remoteOf(contents), printOptionsFor(given)];
  async function run(): Promise<string> {
    if (options.printer && !(await listPrinters()).some(({ name }) => name === options.printer))
      throw new Error("Invalid deviceName provided");
    if (!(await output.print(options))) return "Print job canceled";
    return "";
  }
  run().then(
    (failure) => done?.(!failure, failure),
    (error) => (done ? done(false, messageOf(error)) : console.error(`Cannot print: ${messageOf(error)}`)),
  );
}
