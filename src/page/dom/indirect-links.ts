import { withoutIndex } from "../print-survey.ts";

/** Lists the links to a place in this document that Chromium takes for another, because one says "index.html". */
export function indirectLinks(): HTMLAnchorElement[] {
  const own = document.URL.replace(/#.*/, "");
  return [...document.querySelectorAll('a[href*="#"]:not([href^="#"])')].filter(
    (link): link is HTMLAnchorElement =>
      link instanceof HTMLAnchorElement &&
      !link.href.startsWith(`${own}#`) &&
      withoutIndex(link.href) === withoutIndex(own),
  );
}
