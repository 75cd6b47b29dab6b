import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { codeOf } from "../../base/errors.ts";
import type { Reply } from "../../http/response.ts";
import { userFolder } from "../../platform/app-folders.ts";

const PERMANENT = [300, 301, 308, 410];
/** A page can ask for any number of hosts. Once this many are recorded, every host counts as cached. */
const MAX_HOSTS = 10_000;
const FILE = "bezel-cached-hosts";
/** A stamp follows the line of its host, so that a release which knows no stamps still empties the cache for a provider. */
const ENTRY = /^(?:(\w+)(?:\n=(.*))?|!(.*))$/gm;

/** Whether Chromium might use a response again without asking. */
export function mayBeReused({ headers, status }: Pick<Reply, "status" | "headers">): boolean {
  const control = headers.get("cache-control") ?? "";
  if (/no-cache|no-store/i.test(control)) return false;
  return (
    /max-age|stale-while/i.test(control) ||
    headers.has("expires") ||
    headers.has("last-modified") ||
    PERMANENT.includes(status)
  );
}

/**
 * Chromium keeps the cache of a profile that is among the user's settings at the same path among their caches. Either
 * folder may be deleted or restored without the other, so both get the list.
 */
function foldersOf(profile: string): string[] {
  const [path, settings] = [resolve(profile), userFolder("settings") + sep];
  return path.startsWith(settings) ? [path, join(userFolder("cache"), path.slice(settings.length))] : [path];
}

/**
 * Records which hosts may have responses in the HTTP cache, so that the cache is emptied only when a cached response
 * could hide a provider. A profile keeps the list beside its cache, with a short hash of "host:port" on each line. A line
 * that begins with "=" has the stamp of a package's files, and one with "!" a build whose files are not to be kept.
 */
export class CachedHosts {
  readonly #files: string[];
  readonly #report: (error: unknown) => void;
  #hashes = new Set<string>();
  /** The hash of each stamp's host. */
  #stamps = new Map<string, string>();
  #changeable: string | undefined;
  #clearings = 0;
  #cannotSave = false;

  constructor(profile: string | undefined, report: (error: unknown) => void) {
    this.#files = profile === undefined ? [] : foldersOf(profile).map((folder) => join(folder, FILE));
    this.#report = report;
  }

  /** Call this once the profile is locked. Until then an earlier run may still be adding to the list. */
  read(): void {
    this.#withFiles((file) => {
      for (const [, hash, stamp, build] of readFileSync(file, "utf8").matchAll(ENTRY)) {
        if (!hash) this.#changeable = build;
        else if (stamp === undefined) this.#hashes.add(hash);
        else this.#stamps.set(stamp, hash);
      }
    });
  }

  add(authority: string): void {
    const hash = hashOf(authority);
    if (this.#hashes.has(hash) || this.#hashes.size >= MAX_HOSTS) return;
    this.#hashes.add(hash);
    this.#withFiles((file) => appendFileSync(file, `${hash}\n`));
  }

  /** Whether the cache may hold a response without a stamp from this "host:port", or from any host if none is given. */
  has(authority?: string): boolean {
    if (this.#hashes.size >= MAX_HOSTS) return true;
    return authority === undefined ? this.#hashes.size > 0 : this.#hashes.has(hashOf(authority));
  }

  get stamps(): string[] {
    return [...this.#stamps.keys()];
  }

  /** Returns whether the stamp is safely on the disk. Only then may its files enter the cache. */
  addStamp(authority: string, stamp: string): boolean {
    if (this.#clearings > 0 || this.#cannotSave) return false;
    if (this.#stamps.has(stamp)) return true;
    const hash = hashOf(authority);
    const isSaved = this.#withFiles((file) => appendFileSync(file, `\n${hash}\n=${stamp}\n`, { flush: true }));
    if (isSaved) this.#stamps.set(stamp, hash);
    else this.#cannotSave = true;
    return isSaved;
  }

  noteChangeable(build: string): void {
    this.#changeable = build;
  }

  isChangeable(build: string): boolean {
    return this.#changeable === build;
  }

  /** Forgets what `empty` removes from the cache. The files keep it until that has succeeded, in case of a crash. */
  async clear(empty: () => Promise<unknown>): Promise<void> {
    const [hashes, stamps] = [this.#hashes, this.#stamps];
    [this.#hashes, this.#stamps] = [new Set(), new Map()];
    this.#clearings++;
    try {
      await empty();
    } catch (error) {
      this.#hashes = new Set([...hashes, ...this.#hashes]);
      this.#stamps = new Map([...stamps, ...this.#stamps]);
      throw error;
    } finally {
      this.#clearings--;
    }
    if (this.#clearings > 0 || this.#stamps.size > 0) return;
    const lines = [...this.#hashes, ...(this.#changeable ? [`!${this.#changeable}`] : [])];
    this.#withFiles((file) => writeFileSync(file, lines.map((line) => `${line}\n`).join("")));
  }

  /** Returns whether no file has failed. A missing one is no failure, because there is then no cache beside it. */
  #withFiles(use: (file: string) => void): boolean {
    let hasFailed = false;
    for (const file of this.#files) {
      try {
        use(file);
      } catch (error) {
        if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") continue;
        hasFailed = true;
        this.#report(error);
      }
    }
    return !hasFailed;
  }
}

export function hashOf(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}
