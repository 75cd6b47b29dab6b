import type { Session } from "../../cdp/session.ts";
import type { JobFiles } from "./job-files.ts";

/**
 * Knows which of its jobs' fonts a tab may hold. When Chromium asks whether such a font has changed, and is sent another,
 * it goes on drawing with the old one. So the old one has to go before the page asks.
 */
export class KeptFonts {
  /** The ETag of each font, by its URL without the query. */
  readonly #tags = new Map<string, string>();

  note({ url, resourceType }: { url: string; resourceType: string }, response: Response | undefined): void {
    const tag = resourceType === "font" && response?.headers.get("etag");
    if (tag) this.#tags.set(url.replace(/\?.*/, ""), tag);
  }

  /** Empties the renderer's memory cache, unless the next job has all the same fonts. */
  async dropUnlessIn(files: JobFiles | undefined, session: Session): Promise<void> {
    const answers = [...this.#tags].map(([url, tag]) =>
      files?.answer(Object.assign(new Request(url, { headers: { "if-none-match": tag } }), { resourceType: "font" })),
    );
    if ((await Promise.all(answers)).every((answer) => answer?.status === 304)) return;
    this.#tags.clear();
    await session.send("Network.setCacheDisabled", { cacheDisabled: true });
    await session.send("Network.setCacheDisabled", { cacheDisabled: false });
  }
}
