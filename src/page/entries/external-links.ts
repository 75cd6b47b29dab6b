import { afterPage } from "../dom/events.ts";
import type { Watch } from "../dom/watch.ts";

/** Cancels navigations to schemes that are not the browser's own, and reports them. Makes every link to a new window an ordinary popup. */
export default function watchExternalLinks({
  settings,
  signal,
  report,
  listen,
}: Watch<{ url: string; userGesture: boolean }, string[]>): void {
  const divert = (event: Event, url: string): void => {
    if (
      !URL.canParse(url) ||
      settings.includes(new URL(url).protocol.slice(0, -1)) ||
      event.defaultPrevented ||
      !event.cancelable
    )
      return;
    event.preventDefault();
    report({ url, userGesture: navigator.userActivation.isActive });
  };
  navigation?.addEventListener("navigate", (event) => event.isTrusted && divert(event, event.destination.url), {
    signal,
  });
  // A document with an opaque origin has no navigate event, and a link to a new window would leave that window empty.
  listen(
    "click",
    (event) => {
      const link = event.composedPath().find((node) => node instanceof HTMLAnchorElement);
      if (link && !link.href.includes("://")) divert(event, link.href);
    },
    { capture: false },
  );
  // Chromium's own way with a middle or modified click sends the request before any handler can see it.
  for (const type of ["click", "auxclick"] as const) {
    listen(type, (event) => {
      const link = event.composedPath().find((node) => node instanceof HTMLAnchorElement);
      const wantsWindow = type === "auxclick" ? event.button === 1 : event.ctrlKey || event.metaKey || event.shiftKey;
      if (!wantsWindow || !link?.href.startsWith("http") || link.hasAttribute("download")) return;
      afterPage(event, () => {
        if (event.defaultPrevented) return;
        event.preventDefault();
        open(link.href, "_blank", link.relList.contains("noreferrer") ? "noreferrer" : "noopener");
      });
    });
  }
}
