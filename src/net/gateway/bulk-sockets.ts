import { randomBytes } from "node:crypto";
import type { WebSocket } from "ws";
import { registration } from "../../base/scope.ts";
import type { Incoming } from "../../http/request.ts";
import { plainStatus, type Reply } from "../../http/response.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import { acceptWebSocket } from "../serving/providers/web-socket.ts";

/** A name under localhost counts as secure, so an https page may use it without the cost of TLS. */
const HOSTNAME = "bridge.bezel.localhost";
/** A message may have 256 Mi characters, and UTF-8 takes up to three bytes for one. */
const LARGEST_FRAME = 3 * 2 ** 28 + 2 ** 16;

/**
 * Accepts the WebSockets that carry the bridge's large messages, so that those do not block the DevTools pipe. Each
 * address is a secret, and works for one connection.
 */
export class BulkSockets {
  readonly #expected = new Map<string, (socket: WebSocket) => void>();

  hosts(authority: string): boolean {
    return authority === `${HOSTNAME}:80`;
  }

  expect(accept: (socket: WebSocket) => void): Disposable & { address: string } {
    const place = `://${HOSTNAME}/${randomBytes(18).toString("base64url")}`;
    this.#expected.set(`http${place}`, accept);
    return { ...registration(() => this.#expected.delete(`http${place}`)), address: `ws${place}` };
  }

  /** Answers a request to the bridge's hostname, and returns undefined for any other. */
  answer(request: Incoming): Promise<Reply> | Reply | undefined {
    if (!request.url.startsWith(`http://${HOSTNAME}/`)) return undefined;
    const accept = this.#expected.get(request.url);
    this.#expected.delete(request.url);
    return accept && wantsWebSocket(request) ? acceptWebSocket(request, accept, LARGEST_FRAME) : plainStatus(404);
  }
}
