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

/**
 * The system gives no socket a port this low unless asked. Each of the test runner's workers has its own thousand, in
 * which each file's process starts elsewhere, because a port that was just used may still be held.
 */
let nextPort = 15_000 + 1000 * (Number(process.env.VITEST_POOL_ID ?? 0) % 16) + (process.pid % 900);

/** Resolves to a port on which nothing listens, and which nothing else will take. */
export async function closedPort() {
  const port = nextPort++;
  const server = net.createServer().listen(port, "127.0.0.1");
  const [error] = await once(server, "listening").catch((error) => [error]);
  if (error?.code === "EADDRINUSE") return closedPort();
  if (error) throw error;
  await once(server.close(), "close");
  return port;
}
