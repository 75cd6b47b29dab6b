import { randomBytes } from "node:crypto";
import type { WebSocket } from "ws";
import { registration } from "../../base/scope.ts";
import type { Incoming } from "../../http/request.ts";
import { plainStatus, type Reply } from "../../http/response.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import { SOCKET_URL } from "../../rpc/wire.ts";
import { acceptWebSocket } from "../serving/providers/web-socket.ts";

const { hostname: HOSTNAME } = new URL(SOCKET_URL);
/** A message may have 256 Mi characters, and UTF-8 takes up to three bytes for one. */
const LARGEST_FRAME = 3 * 2 ** 28 + 2 ** 16;

/**
 * Accepts the WebSockets that carry the bridge's large messages, so that those do not block the DevTools pipe. Each
 * connection needs a secret of its own. That is sent as the subprotocol, because a violation of a page's Content Security
 * Policy shows the URL to the page and to its server.
 */
export class BulkSockets {
  readonly #expected = new Map<string, (socket: WebSocket) => void>();

  hosts(authority: string): boolean {
    return authority === `${HOSTNAME}:80`;
  }

  expect(accept: (socket: WebSocket) => void): Disposable & { secret: string } {
    const secret = randomBytes(18).toString("base64url");
    this.#expected.set(secret, accept);
    return { ...registration(() => this.#expected.delete(secret)), secret };
  }

  /** Answers a request to the bridge's hostname, and returns undefined for any other. */
  answer(request: Incoming): Promise<Reply> | Reply | undefined {
    if (!request.url.startsWith(`http://${HOSTNAME}/`)) return undefined;
    const secret = request.headers.get("sec-websocket-protocol") ?? "";
    const accept = this.#expected.get(secret);
    this.#expected.delete(secret);
    return accept && wantsWebSocket(request) ? acceptWebSocket(request, accept, LARGEST_FRAME) : plainStatus(404);
  }
}
