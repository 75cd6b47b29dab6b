import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import type { Socket } from "node:net";
import { abortable } from "../../base/async.ts";
import { ignore, messageOf } from "../../base/errors.ts";
import { NetworkError } from "../../http/network-error.ts";
import type { ProxyServer } from "./proxy-settings.ts";
import { certificateFault, type Destination, openTcp, startTls, timeLimit, withoutBrackets } from "./sockets.ts";
import type { Trust } from "./trust.ts";

/** The system would wait for minutes, which would keep the next proxy in a list from being tried. */
const CONNECT_TIMEOUT = 15_000;

/** The proxy asks for credentials, or has refused those that it was given. */
export class ProxyChallenge extends NetworkError {
  readonly scheme: string;
  readonly realm: string;

  constructor({ hostname, port }: ProxyServer, header: string | null | undefined) {
    super("ERR_PROXY_AUTH_REQUESTED", `the proxy ${hostname}:${port} wants a valid username and password (407)`);
    this.scheme = /\bbasic\b/i.test(header ?? "") ? "basic" : (header?.split(" ")[0]?.toLowerCase() ?? "");
    this.realm = /realm="([^"]*)"/i.exec(header ?? "")?.[1] ?? "";
  }
}

export function authorizationFor({ credentials }: ProxyServer): Record<string, string> {
  return credentials
    ? {
        "Proxy-Authorization": `Basic ${Buffer.from(`${credentials.username}:${credentials.password}`).toString("base64")}`,
      }
    : {};
}

export async function connectToProxy(
  { hostname, port, secure }: ProxyServer,
  trust: Trust,
  signal: AbortSignal,
): Promise<Socket> {
  using limit = timeLimit(signal, CONNECT_TIMEOUT);
  const opening = openTcp(withoutBrackets(hostname), port, limit.signal).then<Socket>((socket) =>
    secure ? startTls(socket, hostname, limit.signal, trust.secureContext()) : socket,
  );
  const socket = await opening.catch((cause) => {
    const reason = limit.signal.aborted && !signal.aborted ? `${hostname}:${port} does not answer` : messageOf(cause);
    throw new NetworkError("ERR_PROXY_CONNECTION_FAILED", `the proxy: ${reason}`, cause);
  });
  const fault = "authorized" in socket && certificateFault(socket as Parameters<typeof certificateFault>[0]);
  if (!fault) return socket;
  socket.destroy();
  throw new NetworkError("ERR_PROXY_CERTIFICATE_INVALID", `the proxy ${hostname}:${port}: ${fault}`);
}

async function byConnect(socket: Socket, proxy: ProxyServer, { hostname, port }: Destination): Promise<void> {
  const path = `${hostname}:${port}`;
  const call = request({
    method: "CONNECT",
    path,
    createConnection: () => socket,
    headers: { Host: path, Connection: "keep-alive", ...authorizationFor(proxy) },
  });
  const [{ statusCode = 0, statusMessage, headers }, , head] = (await once(call.end(), "connect")) as [
    IncomingMessage,
    Socket,
    Buffer,
  ];
  if (statusCode === 407) throw new ProxyChallenge(proxy, headers["proxy-authenticate"]);
  if (statusCode < 200 || statusCode > 299)
    throw new NetworkError(
      "ERR_TUNNEL_CONNECTION_FAILED",
      `the proxy answered ${statusCode} ${statusMessage} for ${path}`,
    );
  if (head.length > 0) socket.unshift(head);
}

async function bySocks(socket: Socket, proxy: ProxyServer, { hostname, port }: Destination): Promise<void> {
  const { SocksClient } = await import("socks");
  try {
    await SocksClient.createConnection({
      existing_socket: socket,
      proxy: {
        type: 5,
        host: withoutBrackets(proxy.hostname),
        port: proxy.port,
        userId: proxy.credentials?.username,
        password: proxy.credentials?.password,
      },
      command: "connect",
      destination: { host: withoutBrackets(hostname), port },
    });
  } catch (error) {
    // The library's errors have no codes, so its text is turned into a code here. The error itself holds the password,
    // so it is not kept as the cause.
    const reason = messageOf(error);
    if (/authentication/i.test(reason)) throw new ProxyChallenge(proxy, "socks5");
    throw new NetworkError(
      /ConnectionRefused/.test(reason) ? "ERR_CONNECTION_REFUSED" : "ERR_SOCKS_CONNECTION_FAILED",
      `${hostname}:${port}: ${reason}`,
    );
  }
}

/** Connects to `destination` through a proxy. The proxy resolves the hostname. */
export async function tunnelThrough(
  proxy: ProxyServer,
  destination: Destination,
  trust: Trust,
  signal: AbortSignal,
): Promise<Socket> {
  const socket = await connectToProxy(proxy, trust, signal);
  try {
    await abortable((proxy.kind === "socks5" ? bySocks : byConnect)(socket, proxy, destination), signal);
    return socket.on("error", ignore);
  } catch (error) {
    socket.destroy();
    throw error instanceof NetworkError
      ? error
      : new NetworkError("ERR_PROXY_CONNECTION_FAILED", `the proxy: ${messageOf(error)}`, error);
  }
}
