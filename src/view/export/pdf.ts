import type { Protocol } from "devtools-protocol";
import type { PdfOptions } from "../../api/view.ts";
import { check, checkKinds } from "../../base/check.ts";
import { BezelError } from "../../base/errors.ts";
import { checkPdfOptions } from "../../base/options.ts";
import { saveFile } from "../../base/save-file.ts";
import { isRefusal, ProtocolError } from "../../cdp/errors.ts";
import { readProtocolStream } from "../../cdp/protocol-stream.ts";
import type { Session } from "../../cdp/session.ts";
import { collect } from "../../http/streams.ts";
import type { Page } from "../page.ts";
import { unlessLost } from "./lost-prints.ts";
import { withOverrides } from "./print-overrides.ts";

const PER_INCH = { in: 1, cm: 2.54, mm: 25.4, pt: 72, px: 96 };
const PAPERS: Record<string, string> = {
  letter: "8.5in 11in",
  legal: "8.5in 14in",
  tabloid: "11in 17in",
  ledger: "17in 11in",
  a0: "841mm 1189mm",
  a1: "594mm 841mm",
  a2: "420mm 594mm",
  a3: "297mm 420mm",
  a4: "210mm 297mm",
  a5: "148mm 210mm",
  a6: "105mm 148mm",
};
const DEFAULT_MARGIN = "1cm";

function inches(length: string, usualUnit = "px"): number {
  const [, amount, unit = usualUnit] =
    /^(\d+\.?\d*|\.\d+)(in|cm|mm|pt|px)?$/.exec(String(length).trim().toLowerCase()) ?? [];
  return Number(amount) / PER_INCH[unit as keyof typeof PER_INCH];
}

function paperSize(paper: string): [width: number, height: number] {
  const name = String(paper).trim().toLowerCase();
  // The one unit of "210x297mm" holds for both sides.
  const unit = /(in|cm|mm|pt)$/.exec(name)?.[0];
  const sides = (Object.hasOwn(PAPERS, name) ? (PAPERS[name] as string) : name)
    .split(/\s*[x\xd7]\s*(?=\d)(?<!px)|\s+/)
    .map((side) => inches(side, unit));
  check(
    sides.length === 2 && sides.every((side) => side > 0),
    "paper",
    'A0 to A6, Letter, Legal, Tabloid, or a size such as "80mm 200mm"',
    paper,
  );
  return sides as [number, number];
}

/** Returns the margins at the top, right, bottom and left. */
function marginsOf(margin: NonNullable<PdfOptions["margin"]>): number[] {
  if (typeof margin === "object")
    checkKinds(margin, { top: "custom", right: "custom", bottom: "custom", left: "custom" }, "A margin has no side");
  const given =
    typeof margin === "object"
      ? [margin.top, margin.right, margin.bottom, margin.left].map((side) => inches(side ?? DEFAULT_MARGIN))
      : String(margin)
          .trim()
          .split(/\s+/)
          .map((side) => inches(side));
  check(
    given.length <= 4 && given.every((side) => side >= 0),
    "margin",
    'lengths in px, pt, in, cm or mm, such as "1cm"',
    margin,
  );
  const [top = 0, right = top, bottom = top, left = right] = given;
  return [top, right, bottom, left];
}

/** Wraps a header or footer. Chromium's default type is too small to read, and it replaces an empty template with its own. */
function template(html = ""): string {
  return `<div style="box-sizing:border-box;width:100%;padding:0 1cm;font:9px sans-serif">${html}</div>`;
}

/** Fetches the PDF that the page shows, because printing it would give a picture of Chromium's viewer. */
async function shownPdf({ frames }: Page, options: PdfOptions): Promise<Uint8Array> {
  const asked = (["paper", "landscape", "margin", "pages", "header", "footer", "outline", "scale"] as const).filter(
    (name) => options[name] !== undefined,
  );
  if (asked.length > 0)
    throw new BezelError(
      "unsupported",
      `The page is a PDF already, and is saved as it is. Leave out ${asked.join(", ")}.`,
    );
  return frames.main.evaluate<Uint8Array>(
    'fetch(location.href, { cache: "force-cache" }).then((response) => response.bytes())',
  );
}

async function print(page: Page, browser: Session, options: PdfOptions): Promise<Uint8Array> {
  const { session } = page;
  const { landscape, background = true, pages, header, footer, outline, scale } = options;
  check(scale === undefined || (scale >= 0.1 && scale <= 2), "scale", "from 0.1 to 2", scale);
  const templates = (["top", "bottom"] as const).filter((side) => (side === "top" ? header : footer) !== undefined);
  const hasTemplates = templates.length > 0;
  const paper = options.paper === undefined ? undefined : paperSize(options.paper);
  const margins = marginsOf(options.margin ?? (hasTemplates ? `1.6cm ${DEFAULT_MARGIN}` : DEFAULT_MARGIN));
  const [marginTop, marginRight, marginBottom, marginLeft] = margins;
  const request: Protocol.Page.PrintToPDFRequest = {
    ...(paper ? { paperWidth: paper[0], paperHeight: paper[1] } : { preferCSSPageSize: true }),
    marginTop,
    marginRight,
    marginBottom,
    marginLeft,
    ...(hasTemplates && {
      displayHeaderFooter: true,
      headerTemplate: template(header),
      footerTemplate: template(footer),
    }),
    landscape,
    printBackground: background,
    pageRanges: pages,
    scale,
    // Chromium takes the headings of an outline from the PDF's tags.
    ...(outline && { generateDocumentOutline: true, generateTaggedPDF: true }),
    transferMode: "ReturnAsStream",
  };
  const overrides = {
    paper,
    landscape,
    margins: options.margin === undefined ? undefined : margins,
    templates,
    noBackground: !background,
  };
  const send = (): Promise<Protocol.Page.PrintToPDFResponse> =>
    unlessLost(session.send("Page.printToPDF", request), session, browser);
  const { stream } = await withOverrides(page, overrides, send).catch((cause) => {
    if (isRefusal(cause, "printing"))
      throw new BezelError(
        "unsupported",
        "Cannot make the PDF while the page is being printed. Close its print dialog first.",
        { cause },
      );
    throw cause instanceof ProtocolError
      ? new BezelError("bad-argument", `Cannot make the PDF. ${cause.message}. Check the paper, margin and pages.`, {
          cause,
        })
      : cause;
  });
  return collect(readProtocolStream(session, stream as string, "pdf"));
}

export async function pdf(page: Page, browser: Session, options: PdfOptions): Promise<Uint8Array> {
  checkPdfOptions(options);
  const document = await (page.frames.main.mimeType === "application/pdf"
    ? shownPdf(page, options)
    : print(page, browser, options));
  if (options.path !== undefined) await saveFile(options.path, document);
  return document;
}
