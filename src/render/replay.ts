import { BrowserContext } from "../browser/context.ts";
import type { RenderSupport } from "../browser/context-support.ts";
import type { Context } from "../index.ts";

/** Works as `context.replayHar` does, with a file that has been read before, so that many jobs can share it. */
export function replayIn(context: Context, replay: Parameters<RenderSupport["replay"]>[0]): Disposable {
  return BrowserContext.renderSupportOf(context as BrowserContext).replay(replay);
}
