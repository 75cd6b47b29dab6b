import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { onTestFinished } from "vitest";

/** Listens on loopback until the test ends, and resolves to the port. */
export async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => socket.destroy())));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

/** A real HTTP server. `seen` lists its requests, favicons aside. */
export async function httpServer(handle, create = http.createServer, scheme = "http") {
  const seen = [];
  const server = create((request, response) => {
    if (request.url === "/favicon.ico") return response.writeHead(204).end();
    seen.push(request);
    handle(request, response);
  });
  const port = await listen(server);
  return { server, port, seen, origin: `${scheme}://127.0.0.1:${port}` };
}

/** A loopback port on which nothing listens. */
export async function closedPort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
