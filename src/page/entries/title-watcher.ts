import { observeHead, reportChanges, type Watch } from "../dom/watch.ts";

export default function watchTitle({ report, signal }: Watch<string>): void {
  if (window === top)
    observeHead(
      reportChanges(report, () => document.title),
      signal,
    );
}
