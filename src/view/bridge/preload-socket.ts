import type { Realm } from "../../cdp/realms.ts";
import { PRELOAD_RUNTIME, PRELOAD_SOCKET } from "../../page/preload-settings.ts";
import { SOCKET_URL } from "../../rpc/wire.ts";

/**
 * An event's related target is the same object in every world. No listener runs while a page is paused, so the event
 * waits for one of the socket's own.
 */
const HAND_OVER = `function (secret) {
  const socket = new WebSocket("${SOCKET_URL}", secret);
  socket.onopen = socket.onerror = () => this.dispatchEvent(new FocusEvent("${PRELOAD_SOCKET}", { relatedTarget: socket }));
}`;

/**
 * Gives a preload its WebSocket. The preload's world is under the page's Content Security Policy, so the socket is made
 * in a world with a policy of its own. It is passed on through a node that is in no document, out of the page's reach.
 */
export async function openPreloadSocket(realm: Realm, secret: string): Promise<void> {
  const { session, frameId } = realm;
  const [{ result }, { executionContextId }] = await Promise.all([
    realm.evaluate({ expression: `${PRELOAD_RUNTIME}.expectSocket()` }),
    session.send("Page.createIsolatedWorld", {
      frameId,
      worldName: PRELOAD_SOCKET,
      contentSecurityPolicy: `connect-src ${SOCKET_URL}`,
    }),
  ]);
  const { backendNodeId } = (await session.send("DOM.describeNode", { objectId: result.objectId })).node;
  const { objectId } = (await session.send("DOM.resolveNode", { backendNodeId, executionContextId })).object;
  // If the document has gone, these ids may name the next one's objects. The realm then refuses the call.
  const { exceptionDetails } = await realm.call({
    objectId,
    functionDeclaration: HAND_OVER,
    arguments: [{ value: secret }],
  });
  if (exceptionDetails) throw new Error(exceptionDetails.text);
}
