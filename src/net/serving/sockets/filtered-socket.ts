import { type Duplex, duplexPair } from "node:stream";
import type { SocketDetails, SocketFilter } from "../../../api/resources.ts";
import { codeOf, ignore } from "../../../base/errors.ts";
import { limitError } from "../../../base/limits.ts";
import { readResponseHead } from "../../../http/http1/head.ts";
import { Wire } from "../../../http/http1/wire.ts";
import { splice } from "../../../http/node-streams.ts";
import { applyFilters } from "./apply-filters.ts";
import { FrameReader } from "./frame-reader.ts";
import { compressionOf, FrameWriter } from "./frame-writer.ts";
import { closeFrame, type Frame, INVALID_FRAME } from "./frames.ts";

const CLOSE_CODE = { protocolError: 1002, tooBig: 1009, internalError: 1011 } as const;
const TOO_BIG = new Set([
  "ERR_BUFFER_TOO_LARGE",
  "WS_ERR_TOO_MANY_BUFFERED_PARTS",
  "WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH",
  "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH",
]);
/** After a failure, each end has this many milliseconds to read the close frame and to hang up. */
const CLOSING_TIME = 5000;

type Side = SocketDetails["from"];

interface FilteredSocketOptions {
  url: string;
  filters: readonly SocketFilter[];
  report(error: unknown): void;
}

/**
 * Stands between a page and whatever accepted its WebSocket, which is a real server or a provider. The two make their
 * own handshake and answer each other's pings and closes, and only their messages are shown to the filters.
 */
export class FilteredSocket {
  readonly #options: FilteredSocketOptions;
  readonly #sockets: Record<Side, Duplex>;
  readonly #serversEnd: Duplex;
  readonly #writers: Record<Side, FrameWriter>;
  #hasFailed = false;

  constructor(page: Duplex, options: FilteredSocketOptions) {
    const [server, serversEnd] = duplexPair();
    this.#options = options;
    this.#sockets = { page, server };
    this.#serversEnd = serversEnd;
    this.#writers = {
      page: new FrameWriter(page, { isMasked: false }),
      server: new FrameWriter(server, { isMasked: true }),
    };
  }

  /** Returns the connection that the server takes for the page's. */
  start(): Duplex {
    const { page, server } = this.#sockets;
    // What an end has sent before it closed may still be with a filter, and must reach the other end.
    this.#serversEnd.on("error", ignore).on("close", () => server.push(null));
    server.on("close", () => this.#serversEnd.destroy());
    page.on("close", () => page.readableEnded || this.#hasFailed || server.destroy());
    this.#run().catch((error) => this.#fail(CLOSE_CODE.internalError, error));
    return this.#serversEnd;
  }

  async #run(): Promise<void> {
    const { page, server } = this.#sockets;
    const wires = { page: new Wire(page), server: new Wire(server) };
    const { raw, status, fields } = await readResponseHead(wires.server);
    page.write(raw, "latin1");
    if (status !== 101) return splice(wires.page.release(), wires.server.release());
    const compression = compressionOf(fields);
    // Only what goes to the server is compressed again, because the page is on this machine.
    this.#writers.server = new FrameWriter(server, { isMasked: true, compression });
    await Promise.all([
      this.#relay("page", "server", wires.page, !!compression),
      this.#relay("server", "page", wires.server, !!compression),
    ]);
  }

  /** Passes the frames of one direction on, and reads no more while a filter or the receiving end is busy. */
  async #relay(from: Side, to: Side, wire: Wire, isCompressed: boolean): Promise<void> {
    const { url, filters } = this.#options;
    const details = Object.freeze({ url, from });
    const writer = this.#writers[to];
    const sink = this.#sockets[to];
    const reader = new FrameReader({ isMasked: from === "page", isCompressed });
    for (;;) {
      const bytes = await wire.read().catch(ignore);
      if (!bytes) break;
      // The bytes are still read, because closing a connection with unread bytes could lose its close frame.
      if (!sink.writable) continue;
      const { frames, error } = await reader.read(bytes);
      try {
        for (const frame of frames) {
          if (!sink.writable) break;
          const outcome = applyFilters(filters, frame, details);
          const filtered = outcome instanceof Promise ? await outcome : outcome;
          const busy = filtered && writer.write(filtered);
          if (busy) await busy;
        }
      } catch (thrown) {
        this.#fail(CLOSE_CODE.internalError, thrown);
      }
      if (error) this.#refuse(error);
      await writer.flush();
    }
    if (!this.#hasFailed) sink.end(() => sink.destroy());
  }

  #refuse(error: Error): void {
    if (TOO_BIG.has(codeOf(error) ?? "")) this.#fail(CLOSE_CODE.tooBig, limitError("socketMessage"));
    // The page gets an invalid frame too, so that it fires an error event as it would have for the server's.
    else this.#close({ page: INVALID_FRAME, server: closeFrame(CLOSE_CODE.protocolError) });
  }

  #fail(code: number, error: unknown): void {
    this.#close({ page: closeFrame(code), server: closeFrame(code) });
    this.#options.report(error);
  }

  #close(last: Record<Side, Frame>): void {
    if (this.#hasFailed) return;
    this.#hasFailed = true;
    for (const side of ["page", "server"] as const) {
      this.#writers[side].end(last[side]);
      setTimeout(() => this.#sockets[side].destroy(), CLOSING_TIME).unref();
    }
  }
}
