import type { CheckRequest, CheckResult, DocumentReport } from "../document-report.ts";
import { finishAnimations } from "../dom/animations.ts";
import { checkFonts } from "../dom/font-check.ts";
import { arrivalOf, isDamaged, mayEmbedPicture, pictureUrlsOf } from "../dom/pictures.ts";

const MOST_LISTED = 100;
const LONGEST_URL = 2000;

/** The elements that were made to load. The isolated world keeps this from one call to the next. */
const memory = globalThis as { bezelWoken?: WeakSet<Element> };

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

/** Makes lazy pictures and frames load, which they never would below the fold. Returns whether there were any. */
async function wake(elements: Element[]): Promise<boolean> {
  memory.bezelWoken ??= new WeakSet();
  const woken = memory.bezelWoken;
  const lazy = elements
    .filter((each) => (each instanceof HTMLImageElement ? !each.complete : each instanceof HTMLIFrameElement))
    .map((each) => each as HTMLImageElement | HTMLIFrameElement)
    .filter((each) => each.loading === "lazy" && (each instanceof HTMLImageElement || !woken.has(each)));
  for (const element of lazy) woken.add(Object.assign(element, { loading: "eager" }));
  // A picture begins to load in a microtask, and goes on when it is lazy again.
  await undefined;
  for (const element of lazy) element.loading = "lazy";
  return lazy.length > 0;
}

/** Returns an image for each background and the like. It shares the load and the data of the picture that the page has. */
function standInsFor(elements: Element[], loaded: string[] | undefined): HTMLImageElement[] {
  // Reading every element's style takes time, which most documents are spared.
  if (loaded?.length === 0 && !elements.some(mayEmbedPicture)) return [];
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
  return {
    embedsPdf: !!document.querySelector(
      ':is(embed, object):is([type="application/pdf" i], [src$=".pdf" i], [data$=".pdf" i])',
    ),
    brokenImages,
    brokenFonts: [...document.fonts].filter(({ status }) => status === "error").map(({ family }) => family),
    ...checkFonts(roots),
  };
}

/** Finishes what a document does without scripts: its animations, and the loading of its pictures and fonts. */
export default async function checkDocument(request: CheckRequest): Promise<CheckResult> {
  const { isWhole, finishesAnimations, isLast, loadedPictures } = request;
  // Fonts and backgrounds begin to load when the page is laid out.
  document.documentElement?.getBoundingClientRect();
  const { roots, elements } = walk();
  const hasAnimated = finishesAnimations && roots.map(finishAnimations).includes(true);
  const isShown = (element: Element): boolean => isWhole || element.getBoundingClientRect().top < innerHeight;
  const embedded = elements.filter((each) => /^(img|iframe)$/.test(each.localName) && isShown(each));
  const hasWoken = await wake(embedded);
  const images = embedded.filter((each) => each instanceof HTMLImageElement);
  const hasWaited = document.fonts.status === "loading" || images.some(({ complete }) => !complete);
  const standIns = standInsFor(elements, loadedPictures);
  await Promise.all([...images, ...standIns].map(arrivalOf));
  // `fonts.ready` would also wait for the load event, which a document that is still being written never has.
  await Promise.allSettled([...document.fonts].flatMap((font) => (font.status === "loading" ? font.loaded : [])));
  const hasChanged = hasAnimated || hasWoken || hasWaited;
  const isFinal = loadedPictures && (isLast || !hasChanged);
  return {
    hasChanged,
    isLoading: document.readyState !== "complete",
    report: isFinal ? await reportOn(roots, [...standIns, ...images]) : undefined,
  };
}
