/** What is wrong with a document that is about to be captured, beyond the requests that failed. */
export interface DocumentReport {
  embedsPdf: boolean;
  /** Whether the document is wider than its viewport. */
  overflows: boolean;
  /** The URLs of the images that cannot be shown. */
  brokenImages: string[];
  /** The families of the web fonts that could not be loaded. */
  brokenFonts: string[];
  /** The `font-family` lists of which this machine has no font. */
  absentFonts: string[];
  /** The characters that no font has, and that are drawn as boxes. */
  absentCharacters: string[];
}

export interface CheckRequest {
  /** What lies below the fold is captured too. */
  isWhole: boolean;
  /** The document runs scripts, and the browser draws no frames of it. */
  isStill: boolean;
  finishesAnimations: boolean;
  /** No check follows, so this one reports even if it changes the document. */
  isLast: boolean;
  /** The URLs of all the pictures that the page has loaded, where those are known. Only then is there a report. */
  loadedPictures: string[] | undefined;
}

export interface CheckResult {
  /** The check has started or waited for something, from which more may follow. */
  hasChanged: boolean;
  hasRestyled: boolean;
  /** The document is still, but has something that is drawn in frames, or of which its scripts would hear in one. */
  needsFrames: boolean;
  isLoading: boolean;
  report: DocumentReport | undefined;
}
