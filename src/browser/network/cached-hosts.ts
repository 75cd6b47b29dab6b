import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { codeOf } from "../../base/errors.ts";

import type { Reply } from "../../http/response.ts";

const PERMANENT = [300, 301, 308, 410];
/** A page can ask for any number of hosts. Once this many are recorded, every host counts as cached. */
const MAX_HOSTS = 10_000;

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
 * Records which hosts may have responses in the HTTP cache, so that the cache is emptied only when a cached response
 * could hide a provider. A profile keeps the list beside its cache, with a short hash of "host:port" on each line.
 */
export class CachedHosts {
  readonly #file: string | undefined;
  readonly #report: (error: unknown) => void;
  #hashes = new Set<string>();

  constructor(profile: string | undefined, report: (error: unknown) => void) {
    this.#file = profile === undefined ? undefined : join(profile, "bezel-cached-hosts");
    this.#report = report;
    this.#withFile((file) => {
      this.#hashes = new Set(readFileSync(file, "utf8").split("\n").filter(Boolean));
    });
  }

  add(authority: string): void {
    const hash = hashOf(authority);
    if (this.#hashes.has(hash) || this.#hashes.size >= MAX_HOSTS) return;
    this.#hashes.add(hash);
    this.#withFile((file) => appendFileSync(file, `${hash}\n`));
  }

  /** Whether the cache may hold a response from this "host:port", or from any host if none is given. */
  has(authority?: string): boolean {
    if (this.#hashes.size >= MAX_HOSTS) return true;
    return authority === undefined ? this.#hashes.size > 0 : this.#hashes.has(hashOf(authority));
  }

  clear(): void {
    this.#hashes.clear();
    this.#withFile((file) => writeFileSync(file, ""));
  }

  #withFile(use: (file: string) => void): void {
    try {
      if (this.#file) use(this.#file);
    } catch (error) {
      if (codeOf(error) !== "ENOENT" && codeOf(error) !== "ENOTDIR") this.#report(error);
    }
  }
}

function hashOf(authority: string): string {
  return createHash("sha256").update(authority).digest("hex").slice(0, 12);
}
