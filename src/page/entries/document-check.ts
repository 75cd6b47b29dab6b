import type { CheckRequest, CheckResult, DocumentReport } from "../document-report.ts";
import { finishAnimations } from "../dom/animations.ts";
import { arrivalOfFonts, checkFonts } from "../dom/font-check.ts";
import { arrivalOf, isDamaged, pictureUrlsOf } from "../dom/pictures.ts";
import { Restyling } from "../dom/restyling.ts";

const MOST_LISTED = 100;
const LONGEST_URL = 2000;
/** No request is made for such a picture. */
const EMBEDDED_PICTURE = /url\(\s*["']?(data:image|blob:)/i;
const LIVES_IN_FRAMES =
  ":is(canvas, video, audio, iframe, frame, object, embed, marquee, dialog, [autofocus], :active-view-transition)";

const hasPictureAttribute = ({ localName }: Element): boolean => localName === "image" || localName === "video";

/** The isolated world keeps these from one call to the next: the frames that were made to load, and the changed styles. */
const memory = globalThis as { bezelWoken?: WeakSet<Element>; bezelUnskipped?: Restyling };

/** Returns the document and its open shadow trees, and the elements of them all. */
function walk(): { roots: (Document | ShadowRoot)[]; elements: Element[] } {
  const roots: (Document | ShadowRoot)[] = [document];
  const elements: Element[] = [];
  for (const root of roots)
    for (const element of root.querySelectorAll("*")) {
      elements.push(element);
      if (element.shadowRoot) roots.push(element.shadowRoot);
    }
  return { roots, elements };
}

/** Reading every element's style takes time, which this spares most documents. */
function mayHaveCss(elements: Element[], pattern: RegExp): boolean {
  const cssOf = (each: Element): string | null =>
    each.localName === "style" ? each.textContent : each.getAttribute("style");
  return elements.some((each) => each.localName === "link" || pattern.test(cssOf(each) ?? ""));
}

/** Has Chromium lay out and draw what it skips while that is out of sight. Returns whether there was any. */
function unskip(elements: Element[]): boolean {
  if (!mayHaveCss(elements, /content-visibility/i)) return false;
  const skipping = elements.filter((each) => getComputedStyle(each).contentVisibility === "auto");
  memory.bezelUnskipped ??= new Restyling();
  for (const element of skipping)
    memory.bezelUnskipped.set(element, { "content-visibility": "visible", contain: "layout style paint" });
  return skipping.length > 0;
}

/**
 * Before it prints, Chromium waits for a load to end if any picture was lazy, though that picture may have arrived. It
 * would give up only after two seconds, so this gives it a load that ends at once.
 */
function endPrintsWait(): void {
  new Image().srcset = "";
}

/** Makes a lazy picture or frame load, which it never would below the fold. */
async function wake(element: HTMLImageElement | HTMLIFrameElement): Promise<void> {
  element.loading = "eager";
  if (element instanceof HTMLImageElement) {
    addEventListener("beforeprint", endPrintsWait, { once: true });
    await arrivalOf(element);
  } else memory.bezelWoken?.add(element);
  element.loading = "lazy";
}

function isAsleep(element: HTMLImageElement | HTMLIFrameElement): boolean {
  memory.bezelWoken ??= new WeakSet();
  const hasLoaded = element instanceof HTMLImageElement ? element.complete : memory.bezelWoken.has(element);
  return element.loading === "lazy" && !hasLoaded;
}

/** Returns an image for each background and the like. It shares the load and the data of the picture that the page has. */
function standInsFor(elements: Element[], loaded: string[] | undefined): HTMLImageElement[] {
  const isEmbedded = (): boolean => mayHaveCss(elements, EMBEDDED_PICTURE) || elements.some(hasPictureAttribute);
  if (loaded?.length === 0 && !isEmbedded()) return [];
  const known = loaded && new Set(loaded);
  return [...new Set(elements.flatMap(pictureUrlsOf))]
    .filter((url) => !known || /^(data|blob):/.test(url) || known.has(url.replace(/#.*/, "")))
    .map((src) => Object.assign(new Image(), { src }));
}

async function reportOn(roots: (Document | ShadowRoot)[], images: HTMLImageElement[]): Promise<DocumentReport> {
  const brokenImages: string[] = [];
  for (const [url, image] of new Map(images.map((image) => [image.currentSrc, image])))
    if (url && image.complete && brokenImages.length < MOST_LISTED && (await isDamaged(image)))
      brokenImages.push(url.slice(0, LONGEST_URL));
  const { scrollWidth = 0, clientWidth = 0 } = document.scrollingElement ?? {};
  return {
    overflows: scrollWidth > clientWidth,
    embedsPdf: !!document.querySelector(
      ':is(embed, object):is([type="application/pdf" i], [src$=".pdf" i], [data$=".pdf" i])',
    ),
    brokenImages,
    ...checkFonts(roots),
  };
}

/** Whether an element has been scrolled or has had its text selected. The event for either is sent in a frame. */
function hasEventDue(element: Element): boolean {
  const { scrollTop, scrollLeft, selectionStart, selectionEnd } = element as HTMLInputElement;
  return scrollTop !== 0 || scrollLeft !== 0 || selectionStart !== selectionEnd;
}

/** Finishes what a document does without scripts: its animations, and the loading of its pictures and fonts. */
async function check(request: CheckRequest): Promise<CheckResult> {
  const { isWhole, isStill, finishesAnimations, isLast, loadedPictures } = request;
  // Fonts and backgrounds begin to load when the page is laid out.
  document.documentElement?.getBoundingClientRect();
  const { roots, elements } = walk();
  const hasRestyled = isWhole && unskip(elements);
  const hasAnimated = finishesAnimations && roots.map(finishAnimations).includes(true);
  const isShown = (element: Element): boolean => isWhole || element.getBoundingClientRect().top < innerHeight;
  const embedded = elements
    .filter((each) => each instanceof HTMLImageElement || each instanceof HTMLIFrameElement)
    .filter(isShown);
  const asleep = embedded.filter(isAsleep);
  const images = embedded.filter((each) => each instanceof HTMLImageElement);
  const hasWaited = document.fonts.status === "loading" || images.some(({ complete }) => !complete);
  const standIns = standInsFor(elements, loadedPictures);
  await Promise.all(asleep.map(wake));
  await Promise.all([...images, ...standIns].map(arrivalOf));
  await arrivalOfFonts();
  const hasStarted = hasRestyled || hasAnimated || asleep.length > 0;
  const hasChanged = hasStarted || hasWaited;
  const isFinal = loadedPictures && (isLast || !hasChanged);
  return {
    hasChanged,
    hasRestyled,
    needsFrames:
      isStill &&
      (hasStarted || roots.some((root) => root.querySelector(LIVES_IN_FRAMES)) || elements.some(hasEventDue)),
    isLoading: document.readyState !== "complete",
    report: isFinal ? await reportOn(roots, [...standIns, ...images]) : undefined,
  };
}

/** With no request, this takes back the styles that checks have changed. */
export default function checkDocument(request?: CheckRequest): Promise<CheckResult> | undefined {
  if (!request) memory.bezelUnskipped?.undo();
  return request && check(request);
}
