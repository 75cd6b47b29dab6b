/** One part of a `content` or `string-set` value. */
export type Part =
  | { kind: "text"; text: string }
  | { kind: "attr"; name: string }
  | { kind: "content"; of: string }
  /** With a separator, this is `counters()`. */
  | { kind: "counter"; name: string; style: string; separator?: string | undefined }
  | { kind: "string"; name: string; which: string }
  | { kind: "leader"; text: string }
  /** The value of `part` at the element that `link` names. */
  | { kind: "target"; link: Part; part: Part };

/** A change to the page count. It sets the number of a sheet, or else adds to the number of the sheet before. */
export interface Restart {
  value: number;
  adds?: boolean;
}

/**
 * What a document's style sheets ask for that Chromium lacks. `css` repeats their `content` declarations with each such
 * function replaced: by `attr(data-bezel-N)` in an element, and by the counter style `bezel-N` in a margin box. N is the
 * function's index in `parts`. It also has custom properties, through which the cascade picks from the other lists.
 */
export interface PagedStyles {
  css: string;
  parts: Part[];
  /** The indexes of the parts that each value of `--bezel-content` stands for. */
  contents: number[][];
  /** The assignments that each value of `--bezel-strings` stands for. */
  assignments: [name: string, value: Part[]][][];
  /** The indexes of the parts that are in margin boxes. */
  marginParts: number[];
  /** The restarts in `@page` rules, by the page's name. The name is empty for the document's first sheet. */
  pageRestarts: [name: string, restart: Restart][];
  /** What the margin boxes need loaded: their font declarations, their literal text and their pictures. */
  marginBoxes: { font: string; text: string; pictures: string[] }[];
}

/** Where a print has put each link target: its name, the index of its sheet, and whether it begins that sheet. */
export interface Pagination {
  sheetCount: number;
  places: [name: string, sheet: number, isAtTop: boolean][];
}

export interface Filling {
  /** Whether the document now differs from the one that was printed. */
  hasChanged: boolean;
  /** The page number of each sheet. */
  numbers: number[];
  warnings: string[];
}
