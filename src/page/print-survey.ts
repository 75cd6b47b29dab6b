export interface SheetSource {
  /** The address against which the sheet's URLs are resolved. */
  url: string;
  /** A linked sheet has no text here, and is read from its address. */
  text?: string | undefined;
  /** The at-rules under which the sheet applies, such as "@media print", from the outermost on. */
  conditions: string[];
}

/** What a print needs to know of its document. */
export interface PrintSurvey {
  url: string;
  baseUrl: string;
  title: string;
  language: string;
  headings: string[];
  sheets: SheetSource[];
  /** Whether a library has cut the document into sheets, and has filled in its page numbers. */
  isPaginated: boolean;
  /** Whether a link names a place in the document by way of its folder or of that folder's index.html. */
  hasIndirectLinks: boolean;
}

export interface HiddenTargets {
  /** The texts of the headings that should get a bookmark. */
  headings: string[];
  /** The fragment of each link whose target is hidden, and the index of that among the headings. */
  links: [fragment: string, heading: number][];
}

/** Puts CSS inside the at-rules under which it applies. */
export function underConditions(conditions: string[], css: string): string {
  return css && conditions.reduceRight((inner, condition) => `${condition} { ${inner} }`, css);
}

/** Gives a folder and its index.html one address, with no fragment. */
export function withoutIndex(url: string): string {
  return url.replace(/#.*/, "").replace(/\/index\.html?(?=\?|$)/, "/");
}
