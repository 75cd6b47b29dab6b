import type { NavigationHistory } from "./history.ts";
import { PrintableContents } from "./output.ts";

/** The older members of a WebContents that stand for those of its `navigationHistory`. */
export abstract class NavigableContents extends PrintableContents {
  abstract readonly navigationHistory: NavigationHistory;

  canGoBack(): boolean {
    return this.navigationHistory.canGoBack();
  }

  canGoForward(): boolean {
    return this.navigationHistory.canGoForward();
  }

  canGoToOffset(offset: number): boolean {
    return this.navigationHistory.canGoToOffset(offset);
  }

  clearHistory(): void {
    this.navigationHistory.clear();
  }

  goBack(): void {
    this.navigationHistory.goBack();
  }

  goForward(): void {
    this.navigationHistory.goForward();
  }

  goToIndex(index: number): void {
    this.navigationHistory.goToIndex(index);
  }

  goToOffset(offset: number): void {
    this.navigationHistory.goToOffset(offset);
  }
}
