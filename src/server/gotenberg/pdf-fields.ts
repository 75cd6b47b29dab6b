import { randomUUID } from "node:crypto";
import { codeOf } from "../../base/errors.ts";
import type { Bookmark } from "../../pdf/bookmarks.ts";
import type { Edits, Split } from "../../pdf/edits/edits.ts";
import type { Print } from "../../pdf/edits/mark.ts";
import { parsePageSelection } from "../../pdf/edits/page-selection.ts";
import { runPdfTask } from "../../pdf/worker/pool.ts";
import type { Renderer } from "../../render/types.ts";
import type { Form } from "../form.ts";
import { parseInteger } from "../go-syntax.ts";
import { HttpError } from "../http-error.ts";
import type { OutputFile, Turn } from "../route.ts";
import {
  checkArchiveFormat,
  type FinishingPart,
  readConformance,
  readEmbeds,
  readEncryption,
  readFacturX,
  readMetadata,
} from "./finishing-fields.ts";
import { asRecord, readMarks } from "./mark-fields.ts";

const DEFAULT_IMAGE_QUALITY = 80;
const DEEPEST_BOOKMARK = 100;

/** One group's part of the edits. Its files are read when the request's turn has come. */
type Part = () => Partial<Edits> | Promise<Partial<Edits>>;

/** `isRequired` is true on the route that is named after the group. The result is undefined if the group is not used. */
type GroupReader = (form: Form, isRequired: boolean) => Part | undefined;

function integerFrom(least: number, most = Number.POSITIVE_INFINITY): (text: string) => number {
  return (text) => {
    const number = parseInteger(text.trim());
    if (number < least) throw new Error(`value is inferior to ${least}`);
    if (number > most) throw new Error(`value is superior to ${most}`);
    return number;
  };
}

function splitByPages(span: string, isUnified: boolean): Split {
  try {
    return { pages: parsePageSelection(span), isUnified };
  } catch (cause) {
    const message = "The requested split mode is not supported, or no PDF engine could process it.";
    throw new HttpError(400, `${message} Valid modes: 'intervals', 'pages'.`, { cause });
  }
}

const readSplit: GroupReader = (form, isRequired) => {
  const span = form.text("splitSpan");
  if (isRequired || span) form.require("splitMode");
  const mode = form.parsed("splitMode", (text) => {
    if (text !== "intervals" && text !== "pages")
      throw new Error("wrong value, expected either 'intervals' or 'pages'");
    return text;
  });
  if (isRequired || mode) form.require("splitSpan");
  const every = mode === "intervals" ? form.parsed("splitSpan", integerFrom(1)) : undefined;
  const isUnified = form.boolean("splitUnify") ?? false;
  form.parsed("splitUnify", () => {
    if (isUnified && mode !== "pages") throw new Error(`unify is not available for split mode '${mode ?? ""}'`);
  });
  return span ? () => ({ split: every ? { every } : splitByPages(span, isUnified) }) : undefined;
};

const marksOf =
  (kind: "watermark" | "stamp"): GroupReader =>
  (form, isRequired) => {
    const marks = readMarks(form, kind);
    if (isRequired && !form.text(`${kind}Expression`)) form.require(`${kind}Source`);
    return marks.length > 0 ? async () => ({ marks: await Promise.all(marks.map((read) => read())) }) : undefined;
  };

const readRotation: GroupReader = (form, isRequired) => {
  if (isRequired) form.require("rotateAngle");
  const angle = form.parsed("rotateAngle", (text) => {
    if (![90, 180, 270].includes(parseInteger(text))) throw new Error("wrong value, expected 90, 180, or 270");
    return Number(text);
  });
  const pages = form.parsed("rotatePages", parsePageSelection);
  return angle ? () => ({ rotate: { angle, pages } }) : undefined;
};

const readOptimizing: GroupReader = (form, isRequired) => {
  const imageQuality = form.parsed("imageQuality", integerFrom(1, 100)) ?? DEFAULT_IMAGE_QUALITY;
  return form.boolean("optimizeImages") || isRequired ? () => ({ imageQuality }) : undefined;
};

function asBookmarks(value: unknown, depth = 0): Bookmark[] {
  if (depth > DEEPEST_BOOKMARK) throw new Error(`bookmarks are nested more than ${DEEPEST_BOOKMARK} deep`);
  if (!Array.isArray(value)) throw new Error("expected a list of bookmarks");
  return value.map(asRecord).map(({ title, page, children }) => {
    if (typeof title !== "string" || !Number.isInteger(page) || Number(page) < 1)
      throw new Error("each bookmark needs a 'title', and a 'page' from 1 up");
    return { title, page: Number(page), children: asBookmarks(children ?? [], depth + 1) };
  });
}

const readBookmarks: GroupReader = (form, isRequired) => {
  if (isRequired) form.require("bookmarks");
  const edits = form.json("bookmarks", (value): Partial<Edits> => {
    if (Array.isArray(value)) return { bookmarks: value.length > 0 ? asBookmarks(value) : undefined };
    const lists = Object.entries(asRecord(value)).map(
      ([name, list]) => [name.normalize(), asBookmarks(list ?? [])] as const,
    );
    return { bookmarksByFile: new Map(lists.filter(([, list]) => list.length > 0)) };
  });
  return edits && (() => edits);
};

const readMerge: GroupReader = (form) => {
  // Each file's bookmarks are always kept, which is what this field asks for.
  form.boolean("autoIndexBookmarks");
  const hasTitles = form.boolean("titleBookmarks") ?? false;
  return () => ({ merge: { name: `${randomUUID()}.pdf`, hasTitles } });
};

function finishing(read: (form: Form) => FinishingPart | undefined): GroupReader {
  return (form) => {
    const part = read(form);
    return part && (async () => ({ finishing: await part() }));
  };
}

const GROUPS = {
  merge: readMerge,
  split: readSplit,
  watermark: marksOf("watermark"),
  stamp: marksOf("stamp"),
  rotate: readRotation,
  flatten: (form, isRequired) => (form.boolean("flatten") || isRequired ? () => ({ flatten: true }) : undefined),
  optimize: readOptimizing,
  convert: finishing(readConformance),
  bookmarks: readBookmarks,
  metadata: finishing(readMetadata),
  embed: finishing(readEmbeds),
  facturX: finishing(readFacturX),
  encrypt: finishing(readEncryption),
} satisfies Record<string, GroupReader>;

export type FieldGroup = keyof typeof GROUPS;

/** The groups that may follow a merge, a split or a conversion. */
export const LATER_GROUPS = Object.keys(GROUPS).filter(
  (group) => !["merge", "split", "bookmarks"].includes(group),
) as FieldGroup[];

/** What a request asks to have done to its PDFs. */
export interface PdfFields {
  parts: Part[];
  /** The PDF must be printed with tags. */
  needsTags: boolean;
  /** The PDF comes from Chromium, and is no upload. */
  isPrinted: boolean;
}

/** Reads some groups of fields, by default those that may follow a conversion. `required` is a route's own group. */
export function readPdfFields(
  form: Form,
  groups: FieldGroup[] = ["split", ...LATER_GROUPS],
  required?: FieldGroup,
): PdfFields {
  const parts = new Map(groups.map((group) => [group, GROUPS[group](form, group === required)]));
  const uses = (group: FieldGroup): boolean => parts.get(group) !== undefined;
  if (uses("convert") && form.text("pdfa"))
    checkArchiveFormat(form, { embed: uses("embed"), facturX: uses("facturX"), encrypt: uses("encrypt") });
  const needsTags = uses("convert") && /^[1t]/i.test(form.text("pdfua") ?? "");
  return { parts: [...parts.values()].filter((part) => part !== undefined), needsTags, isPrinted: !required };
}

async function editsOf({ parts, isPrinted }: PdfFields): Promise<Edits> {
  const all = await Promise.all(parts.map(async (part) => part()));
  const marks = all.flatMap((part) => part.marks ?? []);
  return Object.assign({}, ...all, {
    marks,
    finishing: Object.assign({ isPrinted }, ...all.map((part) => part.finishing)),
  });
}

export function printerOf(renderer: Renderer, { signal, timeLeft, tenant, warn }: Turn): Print {
  return async ({ files, image }) => {
    const pdf = { margin: "0", outline: false };
    // The view would otherwise be as large as the drawing's huge sheet.
    const view = { width: 800, height: 600, scale: 1 };
    const job = {
      ...view,
      source: { files },
      output: "pdf",
      pdf,
      strict: image !== undefined,
      timeout: timeLeft,
    } as const;
    return await renderer.render({ ...job, tenant }, { signal, onWarning: warn }).catch((cause) => {
      if (image === undefined || codeOf(cause) !== "load-failed") throw cause;
      throw new HttpError(400, `Cannot read ${image} as an image. Send a PNG, JPEG, WebP, GIF or SVG.`, { cause });
    });
  };
}

/** Applies the fields to each PDF. `renderer` draws the text and the pictures of watermarks and stamps. */
export async function applyPdfFields(
  fields: PdfFields,
  pdfs: OutputFile[],
  turn: Turn,
  renderer: Renderer,
): Promise<OutputFile[]> {
  if (fields.parts.length === 0) return pdfs;
  const outcome = await runPdfTask({ pdfs, edits: await editsOf(fields) }, printerOf(renderer, turn), turn.signal);
  return (outcome as { files: OutputFile[] }).files;
}
