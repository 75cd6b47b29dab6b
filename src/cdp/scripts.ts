import type { Registration } from "../api/common.ts";
import { registration } from "../base/scope.ts";
import type { Session } from "./session.ts";

/**
 * The isolated world in which bezel's own scripts watch a page. It shares the DOM with the page, but no JavaScript
 * object.
 */
export const OUR_WORLD = "bezel";

/**
 * Runs a script in each new document of a session, before the page's own scripts. With `now`, the script also runs in
 * the documents that are already there.
 */
export function addDocumentScript(
  session: Session,
  source: string,
  { world, now }: { world?: string; now: boolean },
): Registration | undefined {
  if (!session.hasFrames) return undefined;
  let script: { identifier: string } | undefined;
  let isRemoved = false;
  const remove = (): void => script && session.setUp("Page.removeScriptToEvaluateOnNewDocument", script);
  void session.setUpWith(async () => {
    if (isRemoved) return;
    script = await session.send("Page.addScriptToEvaluateOnNewDocument", {
      source,
      worldName: world,
      runImmediately: now,
    });
    if (isRemoved) remove();
  });
  return registration(() => {
    isRemoved = true;
    remove();
  });
}
