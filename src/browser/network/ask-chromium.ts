import { isGone } from "../../base/errors.ts";
import { netErrorCode, ProtocolError } from "../../cdp/errors.ts";
import type { WindowBackend } from "../../surfaces/backend.ts";

/** Has Chromium request a URL apart from any page of the program's, and resolves to the name of its network error. */
export async function errorOfRequest(pages: Pick<WindowBackend, "borrow">, url: string): Promise<string | undefined> {
  // The target is given back at once, because the request may need a login to the gateway, which borrows it too.
  const session = await pages.borrow(async (lent) => lent);
  try {
    const { resource } = await session.send("Network.loadNetworkResource", {
      url,
      frameId: session.hasFrames ? session.target.targetId : undefined,
      options: { disableCache: true, includeCredentials: true },
    });
    return netErrorCode(resource.netErrorName);
  } catch (error) {
    // The target may have become a view meanwhile, and moved on or closed.
    if (isGone(error) || error instanceof ProtocolError) return undefined;
    throw error;
  }
}
