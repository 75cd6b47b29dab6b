import type { IncomingMessage } from "node:http";
import type { WebSocket } from "ws";
import type { Provider } from "../../api/resources.ts";
import { checkFunction } from "../../base/check.ts";
import { ignore } from "../../base/errors.ts";
import { upgradeResponse, wantsWebSocket } from "../upgrade.ts";

const INTERNAL_ERROR = 1011;

/** Accepts WebSockets under the prefix, which is spelled with https or http. Other requests pass on. */
export function webSocket(accept: (socket: WebSocket, request: Request) => unknown): Provider {
  checkFunction("accept", accept);

  return async (request) => {
    if (!wantsWebSocket(request)) return undefined;
    const { WebSocketServer } = await import("ws");
    const server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: 0 });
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
            // An error also closes the socket. With no listener it would end the program.
            socket.on("error", ignore);
            try {
              await accept(socket, request);
            } catch (error) {
              reject(error);
              socket.close(INTERNAL_ERROR);
            }
          });
        }),
    );
  };
}
