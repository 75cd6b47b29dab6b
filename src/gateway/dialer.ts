import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { ignore } from "../base/errors.ts";
import { NetworkError } from "../resources/network-error.ts";

export interface Destination {
  /** As in a URL: an IPv6 address has its brackets. */
  hostname: string;
  port: number;
  secure: boolean;
}

export function bareHost(hostname: string): string {
  return hostname.replace(/^\[|\]$/g, "");
}

/** Makes every outgoing connection of a context. */
export class Dialer {
  async connect({ hostname, port }: Destination, signal: AbortSignal): Promise<Socket> {
    if (/\.invalid\.?$/.test(hostname))
      throw new NetworkError("ERR_NAME_NOT_RESOLVED", `nothing is served at ${hostname}`);
    // Browsers take every name under localhost for loopback, and not every resolver does.
    const host = /\.localhost\.?$/.test(hostname) ? "localhost" : bareHost(hostname);
    const socket = connect({ host, port, noDelay: true, autoSelectFamily: true });
    try {
      await once(socket, "connect", { signal });
      return socket.on("error", ignore);
    } catch (error) {
      socket.destroy();
      throw NetworkError.from(error, `${hostname}:${port}`);
    }
  }
}
