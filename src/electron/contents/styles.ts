import { unlessGone } from "./listeners.ts";
import type { Loading } from "./loading.ts";
import { type Contents, remoteOf } from "./registry.ts";

let lastKey = 0;

/** Resolves to the key that removes the style sheet. */
export function insertCss(contents: Contents, loading: Loading, css: string, origin: string): Promise<string> {
  const { scripts } = remoteOf(contents);
  const key = String(++lastKey);
  // Rules in a layer rank as a user's do: below the page's, and above them if they are important.
  const insert = (): Promise<void> => scripts.setStyle(key, origin === "user" ? `@layer {${css}}` : css);
  const inserted = loading.isAwaitingDocument ? loading.whenIdle().then(insert) : insert();
  return unlessGone(inserted.then(() => key));
}

export function removeCss(contents: Contents, key: string): Promise<void> {
  return unlessGone(remoteOf(contents).scripts.setStyle(key));
}
