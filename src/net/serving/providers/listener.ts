import { createServer, type RequestListener } from "node:http";
import { Duplex } from "node:stream";
import type { Provider } from "../../../api/resources.ts";
import { checkFunction } from "../../../base/check.ts";
import { limitOf } from "../../../base/limits.ts";
import { sendRequest } from "../../../http/client.ts";
import { Wire } from "../../../http/http1/wire.ts";
import { toResponse } from "../../../http/response.ts";
import { wantsWebSocket } from "../../../http/upgrade.ts";
import { queryOf, splitAtMount } from "../../../http/urls.ts";

/** One end of an in-memory connection. It has the parts of a socket that servers and middleware use. */
class MemorySocket extends Duplex {
  peer!: MemorySocket;
  encrypted = false;
  readonly remoteAddress = "127.0.0.1";
  readonly remoteFamily = "IPv4";
  /** What the listener threw, if it did. */
  failure: { error: unknown } | undefined;
  #peerMayWrite: (() => void) | undefined;

  override _read(): void {
    const resume = this.#peerMayWrite;
    this.#peerMayWrite = undefined;
    resume?.();
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    queueMicrotask(() => {
      if (chunk.length === 0 || this.peer.destroyed) return done();
      this.peer.#peerMayWrite = done;
      this.peer.push(chunk);
    });
  }

  override _final(done: () => void): void {
    this.peer.push(null);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this._read();
    if (!this.writableFinished) this.peer.destroy();
    done(error);
  }

  address(): object {
    return { address: this.remoteAddress, family: this.remoteFamily, port: 0 };
  }

  setTimeout(): this {
    return this;
  }

  setNoDelay(): this {
    return this;
  }

  setKeepAlive(): this {
    return this;
  }
}

/**
 * Mounts an Express, Koa or `node:http` request listener, with no port. It sees the path below the prefix.
 * @example
 * const api = listener((request, response) => response.end(request.method));
 * app.serve("https://app.example/api/", api);
 */
export function listener(handle: RequestListener): Provider {
  checkFunction("The listener", handle);
  const server = createServer(
    { maxHeaderSize: limitOf("headers"), requestTimeout: 0, headersTimeout: 0 },
    async (request, response) => {
      const socket = request.socket as unknown as MemorySocket;
      // Node would read and discard an upload that the listener has ignored, even an endless one. Closing cancels it.
      response.prependListener("finish", () => {
        if (request.readableFlowing === null && !request.complete) socket.peer.on("end", () => socket.peer.destroy());
      });
      try {
        await handle(request, response);
      } catch (error) {
        socket.failure = { error };
        socket.destroy();
      }
    },
  );

  return async (request, mount) => {
    if (wantsWebSocket(request)) return undefined;
    const url = new URL(request.url);
    const [near, far] = [new MemorySocket(), new MemorySocket()];
    near.peer = far;
    far.peer = near;
    far.encrypted = url.protocol === "https:";
    server.emit("connection", far);
    const mapError = (cause: unknown): unknown =>
      far.failure?.error ?? new Error(`The listener gave up on ${request.url}.`, { cause });
    const target = `/${splitAtMount(url, mount.path).rest}${queryOf(url)}`;
    return toResponse(await sendRequest(request, new Wire(near), { target, mapError }));
  };
}
