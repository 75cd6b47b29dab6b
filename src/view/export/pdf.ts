import type { Protocol } from "devtools-protocol";
import type { PdfOptions } from "../../api/view.ts";
import { check } from "../../base/check.ts";
import { BezelError } from "../../base/errors.ts";
import { checkPdfOptions } from "../../base/options.ts";
import { saveFile } from "../../base/save-file.ts";
import { isRefusal, ProtocolError } from "../../cdp/errors.ts";
import { readProtocolStream } from "../../cdp/protocol-stream.ts";
import type { Session } from "../../cdp/session.ts";
import { collect } from "../../http/streams.ts";
import type { Page } from "../page.ts";
import { unlessLost } from "./lost-prints.ts";
import { DEFAULT_MARGIN, marginsOf, paperSize } from "./paper.ts";
import { withOverrides } from "./print-overrides.ts";
import type { PrintServices } from "./print-services.ts";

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

export async function pdf(
  page: Page,
  browser: Session,
  options: PdfOptions,
  _services?: PrintServices,
): Promise<Uint8Array> {
  checkPdfOptions(options);
  const document = await (page.frames.main.mimeType === "application/pdf"
    ? shownPdf(page, options)
    : print(page, browser, options));
  if (options.path !== undefined) await saveFile(options.path, document);
  return document;
}
