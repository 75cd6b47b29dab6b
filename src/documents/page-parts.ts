import { isHidden } from "../base/hidden-path.ts";
import { typeByExtension } from "../http/media-type.ts";
import type { FileOptions, Provider } from "../index.ts";

/** The media types that suit each Sec-Fetch-Dest. A page cannot set that header. */
const PAGE_PARTS = {
  image: /^image\//,
  font: /^font\/|^application\/vnd\.ms-fontobject$/,
  style: /^text\/css$/,
  script: /^(text|application)\/javascript$/,
};
const ASSETS = new Map(Object.entries({ ...PAGE_PARTS, audio: /^(audio|video)\//, video: /^(audio|video)\// }));

/** Without this, a script could load a file as an asset and then fetch its bytes from the cache. */
export const UNCACHED: FileOptions = { headers: { "cache-control": "no-store" } };

/** An asset is a picture, font, style sheet, script, sound or video that is loaded as such, and not as data. */
export function isAsset(request: Request, path: string): boolean {
  return ASSETS.get(request.headers.get("sec-fetch-dest") ?? "")?.test(typeByExtension(path)) === true;
}

/** Returns what makes a request load a picture, font, style sheet or script as such, and any other file as data. */
export function asAsset(path: string): { headers: Record<string, string> } {
  const [destination = "empty"] =
    Object.entries(PAGE_PARTS).find(([, types]) => types.test(typeByExtension(path))) ?? [];
  return { headers: { "sec-fetch-dest": destination } };
}

/** Makes a provider that serves hidden files only as assets, such as the .github/logo.png of a README. */
export function withHiddenAssets(make: (options: FileOptions) => Provider): Provider {
  const [visible, all] = [make({}), make({ ...UNCACHED, dotFiles: true })];
  return (request, mount) => (isHidden(mount.path) && isAsset(request, mount.path) ? all : visible)(request, mount);
}
