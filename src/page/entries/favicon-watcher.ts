import { observeHead, reportChanges, type Watch } from "../dom/watch.ts";

export default function watchFavicons({ report, signal }: Watch<object>): void {
  const read = (): object => ({
    urls: [...document.querySelectorAll<HTMLLinkElement>('head link[rel~="icon" i][href]')].map((link) => link.href),
  });
  const update = reportChanges(report, read);
  if (window === top) observeHead(() => document.readyState === "loading" || update(), signal);
}
