import { Peer } from "../../rpc/peer.ts";
import type { Callback, Packet } from "../../rpc/values.ts";
import { LINE, SOCKET_URL, Wire, type WireHooks } from "../../rpc/wire.ts";
import { fromBase64, toBase64 } from "./base64.ts";

export interface PageLink {
  readonly peer: Peer;
  readonly wire: Wire;
  /** While this is set, it sends the packets in place of the link's own wire. */
  divert?: ((packet: Packet, blocking: boolean) => void) | undefined;
  receive(line: string): void;
  /** Takes a socket that has just opened or failed. */
  adopt(socket: WebSocket): void;
}

export function createWire(write: (line: string) => void, hooks?: Pick<WireHooks, "deliver" | "openSocket">): Wire {
  return new Wire({
    write,
    deliver: () => undefined,
    openSocket: () => undefined,
    ...hooks,
    toBase64,
    fromBase64,
  });
}

/** The page's end of a link to the program. */
export function createLink(write: (line: string) => void, find: (name: string) => Callback): PageLink {
  // Taken now, before a page that is still loading can replace them.
  const Socket = WebSocket;
  const listen = EventTarget.prototype.addEventListener.bind(globalThis);
  const wire = createWire(write, {
    deliver: (packet) => peer.receive(packet),
    openSocket() {
      write(LINE.wantSocket);
      leaveSocketAtUnload();
    },
  });
  const leaveSocket = (): void => wire.closed();
  const peer: Peer = new Peer({
    send: (packet, blocking) => (link.divert ? link.divert(packet, blocking) : wire.send(packet, blocking)),
    find,
    encodingError: (error) => error,
  });

  /** A document that unloads drops what its socket has not delivered, so the pipe takes that over while it still can. */
  function leaveSocketAtUnload(): void {
    if (globalThis.event?.type === "beforeunload") leaveSocket();
    else listen("beforeunload", leaveSocket, true);
  }

  function adopt(socket: WebSocket): void {
    const send = (frame: Uint8Array): void => {
      socket.send(frame as Uint8Array<ArrayBuffer>);
      leaveSocketAtUnload();
    };
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }) => wire.receiveFrame(new Uint8Array(data));
    socket.onclose = leaveSocket;
    if (socket.readyState === socket.OPEN) wire.opened(send);
    else leaveSocket();
  }

  function connect(secret: string): void {
    try {
      const socket = new Socket(SOCKET_URL, secret);
      socket.onopen = socket.onerror = () => adopt(socket);
    } catch {
      leaveSocket();
    }
  }

  function receive(line: string): void {
    if (line[0] === LINE.socketSecret) connect(line.slice(1));
    else if (line[0] === LINE.refused) {
      peer.end(() => new RangeError(line.slice(1)));
      wire.clear();
    } else wire.receiveLine(line);
  }

  const link: PageLink = { peer, wire, receive, adopt };
  return link;
}
