import { schemeAndHostOf } from "../../base/url-text.ts";
import { aliasOf } from "../../http/urls.ts";

/** Whether a frame at `present` is still at the origin of `known`, which is the URL that the app has last heard of. */
export function isStillAt(known: string, present: string): boolean {
  return schemeAndHostOf(aliasOf(known)) === schemeAndHostOf(present);
}
