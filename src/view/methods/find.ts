import { Queue } from "../../base/async.ts";
import { check, checkKinds } from "../../base/check.ts";
import { finder } from "../../page/bundled.ts";
import type { PageFrame } from "../frames/frame.ts";
import type { Page } from "../page.ts";
import { callInPage } from "../watch-page.ts";

/** Finds text in all of a view's frames. The protocol's own search gives no counts. */
export class Finder {
  readonly #page: Page;
  readonly #searches = new Queue();
  #last: { key: string; index: number } | undefined;

  constructor(page: Page) {
    this.#page = page;
    page.frames.addressChanged.on((frame) => {
      if (frame === page.frames.main) this.#last = undefined;
    });
  }

  find(text: string, options: { backward?: boolean; matchCase?: boolean }): Promise<{ count: number; active: number }> {
    return this.#searches.run(async () => {
      check(typeof text === "string", "The text", "a string", text);
      checkKinds(options, { backward: "boolean", matchCase: "boolean" });
      const { backward = false, matchCase = false } = options;
      const { frames } = this.#page;
      // An iframe may be removed during the search, and then counts as having no match.
      const mark = (frame: PageFrame, active: number): Promise<number> =>
        callInPage<number>(this.#page, frame, finder, text, matchCase, active).catch((error) =>
          frame === frames.main ? Promise.reject(error) : 0,
        );
      const found = await Promise.all(frames.all().map(async (frame) => ({ frame, count: await mark(frame, -1) })));
      const count = found.reduce((sum, each) => sum + each.count, 0);
      const key = `${matchCase} ${text}`;
      const from = this.#last?.key === key ? this.#last.index : backward ? 0 : -1;
      const index = count === 0 ? -1 : (from + count + (backward ? -1 : 1)) % count;
      this.#last = count === 0 ? undefined : { key, index };
      let before = 0;
      for (const each of found) {
        if (index >= before && index < before + each.count) await mark(each.frame, index - before);
        before += each.count;
      }
      return { count, active: index + 1 };
    });
  }
}
