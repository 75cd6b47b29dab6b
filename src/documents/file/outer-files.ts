import { existsSync, realpathSync } from "node:fs";
import { join, parse, sep } from "node:path";
import { ignore } from "../../base/errors.ts";
import { typeByExtension } from "../../http/media-type.ts";
import { directory, type Provider } from "../../index.ts";
import { asAsset, UNCACHED, withHiddenAssets } from "../page-parts.ts";
import { ask, isFrame, LONGEST_TEXT, languageOf, localReferences, pathOf, serves, textOf } from "../served.ts";

/** These are the only kinds that it gets from outside its folder. */
const SHARED_TYPES = /^(text\/css$|image\/|font\/|application\/vnd\.ms-fontobject$)/;
/** In the page's folder, a text with none of these neither climbs nor loads a text that could, and need not be parsed. */
const MAY_CLIMB = /\.\.[/\\]|%2e|stylesheet|@import|<(i?frame|object|embed)/i;

/** A path, counted from the folder that is `up` levels above the page's own. */
interface Place {
  up: number;
  path: string;
}

/**
 * A URL cannot climb above its root, so a page that uses "../" is served below some made-up folders, such as
 * "/_outside/_page/". The root stays the page's own folder too. The real folders' names are not shown to the page.
 */
class Levels {
  readonly #names: string[];

  constructor(folder: string, depth: number) {
    let top = "_outside";
    while (existsSync(join(folder, top))) top += "_";
    this.#names = [top, ...Array<string>(depth).fill("_page")];
  }

  pathOf(name: string): string {
    return [...this.#names, name].join("/");
  }

  placeOf(path: string): Place {
    const parts = path.split("/");
    let shared = 0;
    while (shared < parts.length - 1 && parts[shared] === this.#names[shared]) shared++;
    return { up: shared && this.#names.length - shared, path: parts.slice(shared).join("/") };
  }
}

const keyOf = ({ up, path }: Place): string => `${up}/${path}`;
const above = (folder: string, up: number): string => join(folder, "../".repeat(up));
const filesAbove = (folder: string, up: number): Provider =>
  withHiddenAssets((options) => directory(above(folder, up), { ...UNCACHED, ...options }));

async function mayShare(folder: string, { up, path }: Place): Promise<boolean> {
  if (!(await serves(filesAbove(folder, up), path, asAsset(path)))) return false;
  // The real name is checked as well, because a link that is named like a picture may lead to any file.
  const real = realpathSync(join(above(folder, up), path));
  return real.startsWith(folder + sep) || [path, real].every((name) => SHARED_TYPES.test(typeByExtension(name)));
}

/** Follows a page's style sheets and frames, and lists the files that they and the page name through "../". */
async function findOuterFiles(own: Provider, folder: string, name: string): Promise<Place[]> {
  const levels = new Levels(folder, folder.slice(parse(folder).root.length).split(sep).length);
  const found = new Map<string, Place>();
  const texts = new Set([levels.pathOf(name)]);
  for (const path of texts) {
    const place = levels.placeOf(path);
    // A file that cannot be read is reported when the page asks for it.
    const response = await ask(place.up ? filesAbove(folder, place.up) : own, place.path, asAsset(path)).catch(ignore);
    const type = response?.headers.get("content-type") ?? "";
    const language = languageOf(type);
    if (!response?.ok || !language || Number(response.headers.get("content-length")) > LONGEST_TEXT) {
      await response?.body?.cancel();
      continue;
    }
    const text = await textOf(new Uint8Array(await response.arrayBuffer()), type);
    for (const reference of place.up > 0 || MAY_CLIMB.test(text) ? await localReferences(text, language, path) : []) {
      const next = pathOf(reference.url);
      const target = levels.placeOf(next);
      if (target.up > 0 && !found.has(keyOf(target))) {
        if (!(await mayShare(folder, target).catch(() => false))) continue;
        found.set(keyOf(target), target);
      }
      if (isFrame(reference) || typeByExtension(next) === "text/css") texts.add(next);
    }
  }
  return [...found.values()];
}

/**
 * Adds to `own`, which serves a page's folder, the style sheets, pictures and fonts outside it that the page names.
 * Returns the path at which the page is served.
 */
export async function withOuterFiles(
  own: Provider,
  folder: string,
  name: string,
): Promise<{ provider: Provider; path: string }> {
  const places = await findOuterFiles(own, folder, name);
  if (places.length === 0) return { provider: own, path: name };
  const levels = new Levels(
    folder,
    places.reduce((most, { up }) => Math.max(most, up), 0),
  );
  const shared = new Set(places.map(keyOf));
  const provider: Provider = (request, mount) => {
    const { up, path } = levels.placeOf(mount.path);
    if (up === 0) return own(request, { ...mount, path });
    return shared.has(keyOf({ up, path })) ? filesAbove(folder, up)(request, { ...mount, path }) : undefined;
  };
  return { provider, path: levels.pathOf(name) };
}
