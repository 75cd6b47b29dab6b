import { registration } from "../../base/scope.ts";
import type { Page } from "../../internal.ts";
import { isolatedFramesOf } from "../../view/export/frame-pictures.ts";

const contentWithPictures = new WeakSet<Page>();

/** Lets a page be printed with pictures in place of its isolated frames, because there is no full browser. */
export function allowFramePictures(page: Page): Disposable {
  contentWithPictures.add(page);
  return registration(() => contentWithPictures.delete(page));
}

/** Whether the page shows a frame that has a process of its own, whose text only a full browser prints as text. */
export async function showsIsolatedFrame(page: Page): Promise<boolean> {
  return !contentWithPictures.has(page) && (await isolatedFramesOf(page)).length > 0;
}
