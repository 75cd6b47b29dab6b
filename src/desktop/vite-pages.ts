import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import { upgradeResponse, wantsWebSocket } from "../http/upgrade.ts";
import { type App, listener, type Provider } from "../index.ts";
import { loadTool } from "./load-tool.ts";
import type { Manifest } from "./manifest.ts";

export function usesVite(root: string): boolean {
  return readdirSync(root).some((name) => /^vite\.config\.[cm]?[jt]s$/.test(name));
}

/** Serves the pages from a Vite in this process, with hot reload. No port is opened. */
export async function vitePages(app: App, { spa }: Manifest): Promise<Provider> {
  const { createServer: createVite } = await loadTool("vite", () => import("vite"));
  // This server never listens. Vite only needs something from which to hear of its WebSocket.
  const upgrades = createServer();
  const vite = await createVite({
    appType: spa ? "spa" : "mpa",
    clearScreen: false,
    // Only the app's own browser can send requests, so Vite need not check their hostname.
    server: { middlewareMode: true, allowedHosts: true, hmr: { server: upgrades } },
  });
  void app.closed.then(() => vite.close());
  const files = listener(vite.middlewares);
  return (request, mount) => {
    if (!wantsWebSocket(request)) return files(request, mount);
    const { pathname, search } = new URL(request.url);
    const handshake = { method: request.method, url: pathname + search, headers: Object.fromEntries(request.headers) };
    return upgradeResponse(
      (socket) =>
        new Promise(
          (resolve) => void upgrades.emit("upgrade", handshake, socket.once("close", resolve), Buffer.alloc(0)),
        ),
    );
  };
}
