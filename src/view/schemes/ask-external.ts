import type { Frame } from "../../api/view.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { openExternal } from "../../platform/open-external.ts";

/** Asks `onExternalProtocol` about a URL, and hands it to the system if that allows it. */
export async function askAboutExternal(
  handlers: HandlerStack,
  url: string,
  userGesture: boolean,
  frame?: Frame,
): Promise<void> {
  if ((await handlers.decide("onExternalProtocol", { url, userGesture, frame })) === "allow")
    await openExternal(url).catch(handlers.report);
}
