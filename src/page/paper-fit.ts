/** What a document says about its pages: the text of each `@page` rule, and the URLs of the sheets that it may not read. */
export interface PageRules {
  texts: string[];
  unread: string[];
}

/** The box that the content of one page fills, in CSS pixels. */
export interface Area {
  width: number;
  height: number;
}

/** The areas of a document's pages. */
export interface Areas {
  usual: Area;
  /** The areas of named pages by their names, and that of the first page as ":first". */
  special: Record<string, Area>;
}

/** How a page is laid out at present. */
export interface Viewport extends Area {
  ratio: number;
  rules: PageRules;
}
