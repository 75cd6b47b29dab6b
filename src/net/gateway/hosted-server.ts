import http2 from "node:http2";
import type { Socket } from "node:net";
import { TLSSocket } from "node:tls";
import { BezelError, ignore } from "../../base/errors.ts";
import { MiB } from "../../base/limits.ts";
import type { Answerer } from "./answer.ts";
import type { GatewayCertificate } from "./certificate.ts";
import { answerHttp1, serveHttp1 } from "./http1.ts";
import { answerHttp2, HTTP2_OPTIONS } from "./http2.ts";
import { Http2Moves } from "./http2-moves.ts";
import { watchForHttp2Stall } from "./http2-stall.ts";
import { Http2Window } from "./http2-window.ts";
import { TLS_HANDSHAKE } from "./sockets.ts";

/**
 * The flow-control window is large, so that uploads which their providers have not begun to read do not block others.
 */
const UPLOAD_WINDOW = 64 * MiB;

/** Acts as the server of every hosted name, over connections that the gateway has accepted. It listens on no port. */
export class HostedServer {
  readonly #certificate: GatewayCertificate;
  readonly #answer: Answerer;
  readonly #secured = new Set<TLSSocket>();
  readonly #report: (error: unknown) => void;
  readonly #moves = new Http2Moves();
  #http2: http2.Http2Server | undefined;

  constructor(certificate: GatewayCertificate, answer: Answerer, report: (error: unknown) => void) {
    this.#certificate = certificate;
    this.#report = report;
    this.#answer = answer;
  }

  accept(socket: Socket, authority: string): void {
    // A ws:// connection also comes by CONNECT, but in plain text, so the first byte decides whether to start TLS.
    socket.once("data", (first: Buffer) => {
      socket.pause().unshift(first);
      if (first[0] === TLS_HANDSHAKE) this.#secure(socket, authority);
      else this.#serveHttp1(socket, `http://${authority}`);
    });
    socket.resume();
  }

  close(): void {
    for (const socket of this.#secured) socket.destroy();
  }

  #serveHttp1(socket: Socket, address: string): void {
    const origin = URL.parse(address)?.origin ?? address;
    serveHttp1(socket, (head, wire) => answerHttp1(this.#answer, origin + head.target, head, wire)).catch(this.#report);
  }

  #serveHttp2(session: http2.ServerHttp2Session, authority: string): void {
    const window = new Http2Window(session, authority);
    this.#moves.add(window);
    session.on("stream", (stream, headers, _flags, raw?: string[]) =>
      window.rotation.admit(stream, () =>
        answerHttp2(this.#answer, this.#moves, { stream, window }, headers, raw ?? []),
      ),
    );
  }

  #secure(plain: Socket, authority: string): void {
    // The TLS socket inherits this setting. If it could stay half open, it would outlive a killed Chromium for ever.
    plain.allowHalfOpen = false;
    const socket = new TLSSocket(plain, {
      isServer: true,
      secureContext: this.#certificate.secureContext(),
      ALPNProtocols: ["h2", "http/1.1"],
    });
    this.#secured.add(socket);
    socket.on("error", ignore).on("close", () => this.#secured.delete(socket));
    socket.once("secure", () => {
      if (socket.alpnProtocol !== "h2") return this.#serveHttp1(socket, `https://${authority}`);
      // Node's HTTP/2 waits for the handshake until this flag is cleared, and only a tls.Server clears it.
      Object.assign(socket, { secureConnecting: false });
      this.#http2 ??= http2.createServer(HTTP2_OPTIONS);
      this.#http2.once("session", (session) => {
        session.setLocalWindowSize(UPLOAD_WINDOW);
        this.#serveHttp2(session, authority);
        watchForHttp2Stall(session, () => {
          this.#report(
            new BezelError(
              "limit",
              `A page sent ${authority} a URL or a header over the limit of 64 KiB, which broke the connection. Send the data in a request body.`,
            ),
          );
          socket.destroy();
        });
      });
      this.#http2.emit("connection", socket);
    });
  }
}
