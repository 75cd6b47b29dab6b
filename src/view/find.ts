import { Queue } from "../base/async.ts";
import { check, checkKinds } from "../base/check.ts";
import { finder } from "../page/bundled.ts";
import type { ViewCore } from "./core.ts";
import type { PageFrame } from "./frame.ts";
import { callInPage } from "./watch-page.ts";

/** Finds text in all of a view's frames. The protocol's own search gives no counts. */
export class Finder {
  readonly #core: ViewCore;
  readonly #searches = new Queue();
  #last: { key: string; index: number } | undefined;

  constructor(core: ViewCore) {
    this.#core = core;
    core.frames.addressChanged.on((frame) => {
      if (frame === core.frames.main) this.#last = undefined;
    });
  }

  find(text: string, options: { backward?: boolean; matchCase?: boolean }): Promise<{ count: number; active: number }> {
    return this.#searches.run(async () => {
      check(typeof text === "string", "The text", "a string", text);
      checkKinds(options, { backward: "boolean", matchCase: "boolean" });
      const { backward = false, matchCase = false } = options;
      const { frames } = this.#core;
      // An iframe may go away in the middle.
      const mark = (frame: PageFrame, active: number): Promise<number> =>
        callInPage<number>(this.#core, frame, finder, text, matchCase, active).catch((error) =>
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
