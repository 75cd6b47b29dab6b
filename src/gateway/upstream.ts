import { once } from "node:events";
import { Agent, type ClientRequestArgs } from "node:http";
import { isIP, type Socket } from "node:net";
import type { Duplex } from "node:stream";
import { connect as connectTls } from "node:tls";
import { ignore } from "../base/errors.ts";
import { exchange, StaleConnection } from "../resources/exchange.ts";
import type { Incoming } from "../resources/incoming.ts";
import { NetworkError } from "../resources/network-error.ts";
import type { Reply } from "../resources/responses.ts";
import { parseWebUrl } from "../resources/urls.ts";
import { bareHost, type Destination, type Dialer } from "./dialer.ts";

/** An idle connection is kept for less time than servers commonly keep theirs, since an upload cannot be sent again. */
const IDLE_TIMEOUT = 4000;

type CallOptions = ClientRequestArgs & { destination: Destination; leaving: AbortSignal };

class Pool extends Agent {
  readonly #open: (destination: Destination, signal: AbortSignal) => Promise<Socket>;

  constructor(open: (destination: Destination, signal: AbortSignal) => Promise<Socket>) {
    super({ keepAlive: true, timeout: IDLE_TIMEOUT });
    this.#open = open;
  }

  override getName({ destination: { hostname, port, secure } }: CallOptions): string {
    return `${secure}:${hostname}:${port}`;
  }

  override createConnection(
    { destination, leaving }: CallOptions,
    done?: (error: Error | null, socket: Duplex) => void,
  ): undefined {
    this.#open(destination, leaving).then(
      (socket) => done?.(null, socket),
      (error) => done?.(error, undefined as never),
    );
  }
}

/** Sends requests to real servers, as they are: no redirect is followed and no body is decoded. */
export class Upstream {
  readonly #dialer: Dialer;
  readonly #pool = new Pool((destination, signal) => this.#open(destination, signal));

  constructor(dialer: Dialer) {
    this.#dialer = dialer;
  }

  readonly send = async (request: Incoming): Promise<Reply> => {
    const { hostname, port, protocol } = parseWebUrl("A network request's URL", request.url);
    const secure = protocol === "https:";
    const destination = { hostname, port: Number(port || (secure ? 443 : 80)), secure };
    const options: CallOptions = { agent: this.#pool, destination, leaving: request.signal };
    try {
      return await exchange(request, options);
    } catch (error) {
      // Each try uses up one stale connection, so this ends.
      if (error instanceof StaleConnection && !request.body && request.method !== "POST") return this.send(request);
      throw error;
    }
  };

  close(): void {
    this.#pool.destroy();
  }

  async #open(destination: Destination, signal: AbortSignal): Promise<Socket> {
    const plain = await this.#dialer.connect(destination, signal);
    if (!destination.secure) return plain;
    const host = bareHost(destination.hostname);
    const socket = connectTls({
      socket: plain,
      host,
      servername: isIP(host) ? undefined : host,
      ALPNProtocols: ["http/1.1"],
    });
    try {
      await once(socket, "secureConnect", { signal });
      return socket.on("error", ignore);
    } catch (error) {
      socket.destroy();
      throw NetworkError.from(error, destination.hostname);
    }
  }
}
