import type { IncomingMessage } from "node:http";
import type { WebSocket } from "ws";
import type { Provider } from "../../../api/resources.ts";
import { checkFunction } from "../../../base/check.ts";
import { ignore } from "../../../base/errors.ts";
import type { Incoming } from "../../../http/request.ts";
import { upgradeResponse, wantsWebSocket } from "../../../http/upgrade.ts";

const INTERNAL_ERROR = 1011;
const NO_LIMIT = 0;

export async function acceptWebSocket(
  request: Incoming,
  accept: (socket: WebSocket) => unknown,
  maxPayload: number,
): Promise<Response> {
  const { WebSocketServer } = await import("ws");
  const server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload });
  const handshake = {
    method: request.method,
    url: request.url,
    headers: Object.fromEntries(request.headers),
  } as IncomingMessage;
  return upgradeResponse(
    (connection) =>
      new Promise<void>((resolve, reject) => {
        connection.once("close", resolve);
        server.handleUpgrade(handshake, connection, Buffer.alloc(0), async (socket) => {
          // The socket closes by itself after an error, but an error event with no listener would end the program.
          socket.on("error", ignore);
          try {
            await accept(socket);
          } catch (error) {
            reject(error);
            socket.close(INTERNAL_ERROR);
          }
        });
      }),
  );
}

/**
 * Accepts WebSockets under the prefix, which is spelled with https or http. Other requests pass on.
 * @example
 * const clock = webSocket((socket) => socket.send(new Date().toISOString()));
 * app.serve("https://app.example/clock", clock);
 */
export function webSocket(accept: (socket: WebSocket, request: Request) => unknown): Provider {
  checkFunction("accept", accept);
  return (request) =>
    wantsWebSocket(request) ? acceptWebSocket(request, (socket) => accept(socket, request), NO_LIMIT) : undefined;
}
