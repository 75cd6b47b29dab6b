import type { DocumentReport } from "./document-report.ts";

/** A header is at the top of a sheet, and a footer at the bottom. */
export type Edge = "top" | "bottom";

/** What a document of headers and footers is made from. */
export interface HeaderSource {
  html: Partial<Record<Edge, string>>;
  /** The `@font-face` rules of the printed page. */
  fontFaces: string;
  baseUrl: string;
  language: string;
  /** The text for the elements of each class that is the same on all sheets. */
  fields: Record<string, string>;
}

/** The sheets to lay a header and a footer out on. Lengths are in CSS pixels. */
export interface HeaderLayout {
  sheets: { width: number; height: number; pageNumber: number }[];
  totalPages: number;
  inset: Record<Edge | "left" | "right", number>;
}

export interface HeaderReport extends Omit<DocumentReport, "embedsPdf" | "overflows"> {
  /** The greatest height of the header and of the footer. */
  heights: Record<Edge, number>;
}
