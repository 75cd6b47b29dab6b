import { Peer } from "../../rpc/peer.ts";
import type { Callback, Packet } from "../../rpc/values.ts";
import { LINE, Wire } from "../../rpc/wire.ts";

type Base64Bytes = Uint8Array & { toBase64(): string };

export interface PageLink {
  readonly peer: Peer;
  /** While this is set, it sends the packets in place of the link's own wire. */
  divert?: ((packet: Packet, blocking: boolean) => void) | undefined;
  receive(line: string): void;
}

export function createWire(write: (line: string) => void, deliver: (packet: Packet) => void = () => undefined): Wire {
  return new Wire({
    write,
    deliver,
    openSocket: () => write(LINE.wantSocket),
    toBase64: (bytes) => (bytes as Base64Bytes).toBase64(),
    fromBase64: (text) => (Uint8Array as unknown as { fromBase64(text: string): Uint8Array }).fromBase64(text),
  });
}

/** The page's end of a link to the program. */
export function createLink(write: (line: string) => void, find: (name: string) => Callback): PageLink {
  // Taken now, before a page that is still loading can replace it.
  const Socket = WebSocket;
  const wire = createWire(write, (packet) => peer.receive(packet));
  const peer: Peer = new Peer({
    send: (packet, blocking) => (link.divert ? link.divert(packet, blocking) : wire.send(packet, blocking)),
    find,
    encodingError: (error) => error,
  });

  function connect(address: string): void {
    try {
      const socket = new Socket(address);
      socket.binaryType = "arraybuffer";
      socket.onopen = () => wire.opened((frame) => socket.send(frame as Uint8Array<ArrayBuffer>));
      socket.onmessage = ({ data }) => wire.receiveFrame(new Uint8Array(data));
      socket.onerror = socket.onclose = () => wire.closed();
    } catch {
      wire.closed();
    }
  }

  function receive(line: string): void {
    if (line[0] === LINE.socketAddress) connect(line.slice(1));
    else if (line[0] === LINE.refused) {
      peer.end(() => new RangeError(line.slice(1)));
      wire.clear();
    } else wire.receiveLine(line);
  }

  const link: PageLink = { peer, receive };
  return link;
}
