import { messageOf } from "../../base/errors.ts";
import { asAsset } from "../../documents/page-parts.ts";
import {
  ask,
  isFrame,
  isMarkdown,
  languageOf,
  localReferences,
  pathOf,
  serves,
  textOf,
} from "../../documents/served.ts";
import type { Provider } from "../../index.ts";
import { LARGEST_SITE, MOST_FILES } from "../accept-job.ts";

export const START = "index.html";

export interface Outcome {
  added: string[];
  refused: { path: string; reason: string; isOverLimit?: boolean }[];
}

/** Returns the name in a job of the file that answers a path. */
export function nameInJob(path: string): string {
  return path.replace(/(^|\/)$/, `$1${START}`);
}

/** Collects the files of a job from a target's provider, and keeps them within a job's limits. */
export class FileCollector {
  readonly files = new Map<string, string | Uint8Array>();
  readonly #provider: Provider;
  #size = 0;
  #hasStub = false;

  constructor(provider: Provider) {
    this.#provider = provider;
  }

  /** A job starts at index.html. This makes that redirect to the page, which stays where its relative links work. */
  redirectTo(pathname: string): void {
    this.#hasStub = true;
    this.#store(
      START,
      `<script>location.replace("${pathname}")</script><meta http-equiv="refresh" content="0;url=${pathname}">`,
    );
  }

  /** Adds the file at a path, if there is one, with all that it refers to. */
  async add(path: string, outcome: Outcome, signal?: AbortSignal): Promise<void> {
    await this.#addAll(new Map([[path, false]]), outcome, signal);
  }

  /** Adds what a piece of HTML refers to, such as a header, as though it were part of the page at `path`. */
  async addPartsOf(html: string, path: string, outcome: Outcome, signal?: AbortSignal): Promise<void> {
    const references = html ? await localReferences(html, "html", path) : [];
    await this.#addAll(new Map(references.map((each) => [pathOf(each.url), isFrame(each)])), outcome, signal);
  }

  /** Adds a file that has been asked for already, under a name of the caller's choice, with all that it refers to. */
  async addResponse(name: string, response: Response, outcome: Outcome, signal?: AbortSignal): Promise<void> {
    const wanted = new Map<string, boolean>();
    await this.#take(name, response, wanted, outcome);
    await this.#addAll(wanted, outcome, signal);
  }

  #store(name: string, data: string | Uint8Array): void {
    this.files.set(name, data);
    this.#size += name.length + Buffer.byteLength(data);
  }

  #limitPassedBy(name: string, size: number): string | undefined {
    if (this.files.size >= MOST_FILES) return "it takes the job over its limit of 10,000 files";
    return this.#size + name.length + size > LARGEST_SITE ? "it takes the job over its limit of 32 MiB" : undefined;
  }

  /** `wanted` tells for each path whether a frame shows it, and grows while it is gone through. */
  async #addAll(wanted: Map<string, boolean>, outcome: Outcome, signal?: AbortSignal): Promise<void> {
    for (const [path, isFramed] of wanted) {
      signal?.throwIfAborted();
      const name = nameInJob(path);
      try {
        if (name === START && this.#hasStub && (isFramed || (await serves(this.#provider, path))))
          outcome.refused.push({ path: name, reason: "a job keeps that name for the page at which it starts" });
        if (isFramed && isMarkdown(name) && (await serves(this.#provider, path)))
          outcome.refused.push({ path, reason: "a job cannot typeset Markdown that is shown in a frame" });
        if (this.files.has(name)) continue;
        const response = await ask(this.#provider, path, { ...asAsset(path), signal });
        if (response?.status === 301) wanted.set(`${path}/`, isFramed);
        else if (response?.ok) await this.#take(name, response, wanted, outcome);
      } catch (error) {
        signal?.throwIfAborted();
        outcome.refused.push({ path, reason: `it cannot be read (${messageOf(error)})` });
      }
    }
  }

  async #take(name: string, response: Response, wanted: Map<string, boolean>, outcome: Outcome): Promise<void> {
    const isTooLarge = this.#limitPassedBy(name, Number(response.headers.get("content-length")));
    if (isTooLarge) await response.body?.cancel();
    const bytes = isTooLarge ? Buffer.alloc(0) : Buffer.from(await response.arrayBuffer());
    const reason = isTooLarge ?? this.#limitPassedBy(name, bytes.length);
    if (reason) return void outcome.refused.push({ path: name, reason, isOverLimit: true });
    this.#store(name, bytes);
    outcome.added.push(name);

    const type = response.headers.get("content-type") ?? "";
    const language = languageOf(type);
    if (!language) return;
    for (const reference of await localReferences(await textOf(bytes, type), language, name)) {
      const path = pathOf(reference.url);
      wanted.set(path, wanted.get(path) || isFrame(reference));
    }
  }
}
