import { check } from "../base/check.ts";
import type { LiveSet } from "../base/live-set.ts";
import type { Session } from "../cdp/session.ts";
import { parseWebUrl } from "../http/urls.ts";
import type { ViewParts } from "../view/assemble.ts";

/** Keeps storage quotas by origin. Chromium forgets a quota when the last session that set it ends, so every view sets them all. */
export class Quotas {
  readonly #views: LiveSet<ViewParts>;
  readonly #bytes = new Map<string, number | undefined>();

  constructor(views: LiveSet<ViewParts>) {
    this.#views = views;
    views.each(({ page }) => void this.#apply(page.session, this.#bytes));
  }

  async set(given: string, bytes: number | undefined): Promise<void> {
    const { origin } = parseWebUrl("The origin", given);
    check(
      bytes === undefined || (Number.isSafeInteger(bytes) && bytes >= 0),
      "The quota",
      "a whole number of bytes, or undefined",
      bytes,
    );
    if (bytes === undefined) this.#bytes.delete(origin);
    else this.#bytes.set(origin, bytes);
    await Promise.all([...this.#views].map(({ page }) => this.#apply(page.session, [[origin, bytes]])));
  }

  #apply(session: Session, quotas: Iterable<[string, number | undefined]>): Promise<unknown> {
    const work = Promise.all(
      [...quotas].map(([origin, quotaSize]) => session.send("Storage.overrideQuotaForOrigin", { origin, quotaSize })),
    ).catch(session.note);
    session.backlog.add(work);
    return work;
  }
}
