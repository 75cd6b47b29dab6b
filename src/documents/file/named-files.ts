import { ignore } from "../../base/errors.ts";
import type { Provider } from "../../index.ts";
import { asAsset, isAsset } from "../page-parts.ts";
import { ask, LONGEST_TEXT, languageOf, ORIGIN, pathOf, serves, textOf, urlOf } from "../served.ts";

const withoutSlash = (path: string): string => path.replace(/\/$/, "");

/** The paths that the texts which a page has loaded name. A text is read only when a path is not yet known. */
class Names {
  readonly #files: Provider;
  readonly #paths = new Set<string>();
  readonly #unread = new Set<string>();
  /** A script's names are relative to the page that runs it, which may be any that was loaded. */
  readonly #bases = new Set<string>();
  readonly #inScripts = new Set<string>();
  #reading = Promise.resolve();

  constructor(files: Provider) {
    this.#files = files;
  }

  noteLoaded(path: string): void {
    this.#unread.add(path);
  }

  async has(path: string): Promise<boolean> {
    const isKnown = (): boolean => this.#paths.has(withoutSlash(path));
    this.#reading = this.#reading.then(async () => {
      for (const next of this.#unread) {
        if (isKnown()) return;
        this.#unread.delete(next);
        // A text that can no longer be read names nothing.
        await this.#read(next).catch(ignore);
      }
    });
    await this.#reading;
    return isKnown();
  }

  async #read(path: string): Promise<void> {
    const headers = { ...asAsset(path).headers, "sec-fetch-mode": "navigate" };
    const response = await ask(this.#files, path, { headers });
    if (!response?.ok || Number(response.headers.get("content-length")) > LONGEST_TEXT) return response?.body?.cancel();
    const type = response.headers.get("content-type") ?? "";
    const text = await textOf(new Uint8Array(await response.arrayBuffer()), type);
    const { namesIn } = await import("../references/names.ts");
    const language = languageOf(type);
    const { base, names } = namesIn(text, language, urlOf(path));
    this.#add(names, [base]);
    if (language === "js") {
      this.#add(names, this.#bases);
      for (const name of names) this.#inScripts.add(name);
    } else if (language === "html" && !this.#bases.has(base)) {
      this.#bases.add(base);
      this.#add(this.#inScripts, [base]);
    }
  }

  #add(names: Iterable<string>, bases: Iterable<string>): void {
    for (const base of bases) {
      for (const name of names) {
        const url = URL.parse(name, base);
        if (url?.origin === ORIGIN) this.#paths.add(withoutSlash(pathOf(url)));
      }
    }
  }
}

/** Keeps the page at `start` from reading, as data, any file that neither it nor a text that it has loaded names. */
export function onlyNamedFiles(files: Provider, start: string, warn: (message: string) => void): Provider {
  const names = new Names(files);
  const refused = new Set<string>();
  return async (request, mount) => {
    const { path } = mount;
    if (path === start || isAsset(request, path) || (await names.has(path))) {
      const response = await files(request, mount);
      const type = response instanceof Response ? (response.headers.get("content-type") ?? "") : "";
      // A revalidated page has no media type.
      if (path === start || languageOf(type) || /[/+]xml/.test(type)) names.noteLoaded(path);
      return response;
    }
    if (request.method === "GET" && !refused.has(path) && (await serves(files, path).catch(ignore))) {
      refused.add(path);
      warn(
        `The page may not read ${path || "index.html"}, which it does not name. To allow that, give its folder as the target.`,
      );
    }
    return undefined;
  };
}
