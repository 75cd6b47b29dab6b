import { dispose, Scope } from "../../base/scope.ts";
import { need } from "../../cdp/domains.ts";
import type { Page } from "../page.ts";

const openRequests = new WeakMap<Page, Set<string>>();

/**
 * Follows the scripts and style sheets that a page asks for while it loads and that come after its load event, as
 * those of `import()` do. The page cannot be asked about them. A load has the Network domain on, and this keeps it on
 * only until they have come.
 */
export function watchLateCode(page: Page): Disposable {
  const { session } = page;
  const open = new Set<string>();
  let network: Disposable | undefined;
  function forget(...ids: string[]): void {
    for (const id of ids) open.delete(id);
    if (open.size > 0) return;
    dispose(network);
    network = undefined;
  }
  openRequests.set(page, open);
  return new Scope(
    session.on("Network.requestWillBeSent", ({ requestId, type, frameId, loaderId }) => {
      // The end of a worker's script, which has no loader, is reported to the worker.
      if ((type !== "Script" && type !== "Stylesheet") || frameId !== page.frames.main.id || !loaderId) return;
      open.add(requestId);
      network ??= need(session, "Network");
    }),
    session.on("Network.loadingFinished", ({ requestId }) => forget(requestId)),
    session.on("Network.loadingFailed", ({ requestId }) => forget(requestId)),
    session.on("Page.frameNavigated", ({ frame }) => frame.parentId === undefined && forget(...open)),
  );
}

export function awaitsLateCode(page: Page): boolean {
  return !!openRequests.get(page)?.size;
}
