import { unescaped } from "./css-string.ts";

const PICTURE_PROPERTIES = ["background-image", "border-image-source", "list-style-image", "content"];
const CSS_URL = /url\("((?:[^"\\]|\\.)*)"\)/g;

/** Returns the URLs of the pictures that an element shows by other means than being an `<img>`. */
export function pictureUrlsOf(element: Element): string[] {
  if (!element.checkVisibility()) return [];
  const styles = [null, "::before", "::after"]
    .map((pseudo) => getComputedStyle(element, pseudo))
    .filter((style, index) => index === 0 || style.content !== "none");
  const urls = styles
    .flatMap((style) => PICTURE_PROPERTIES.map((name) => style.getPropertyValue(name)))
    .flatMap((value) => (value.includes("url(") ? [...value.matchAll(CSS_URL)] : []))
    .map(([, url = ""]) => unescaped(url));
  if (element instanceof SVGImageElement) urls.push(element.href.baseVal);
  if (element instanceof HTMLVideoElement) urls.push(element.poster);
  if (element instanceof HTMLInputElement && element.type === "image") urls.push(element.src);
  return urls.flatMap((url) => (url && URL.parse(url, element.baseURI)?.href) || []);
}

/** Resolves when a picture has arrived or failed. */
export async function arrivalOf(image: HTMLImageElement): Promise<void> {
  if (image.complete) return;
  // `decode` also ends when the picture is taken away, which no event tells. But it succeeds only in a frame.
  await new Promise((resolve) => {
    image.addEventListener("load", resolve, { once: true });
    image.decode().then(resolve, resolve);
  });
}

/** Whether a picture that has arrived cannot be drawn whole. `decode` accepts one that is cut off, and a bitmap does not. */
export function isDamaged(image: HTMLImageElement): Promise<boolean> {
  // An SVG picture may have no natural size, and is whole all the same.
  return createImageBitmap(image, { resizeWidth: 1, resizeHeight: 1, resizeQuality: "pixelated" }).then(
    () => false,
    () => true,
  );
}
