import { LARGEST_MESSAGE, MAX_BLOBS, TooLargeError } from "./errors.ts";
import { type Packet, sizeOf } from "./values.ts";

/** From this size on, a WebSocket is quicker than the DevTools pipe, even if it has to be opened first. */
const BULK = 64 * 1024;
/** A message on the pipe may be 100 MiB at most, and JSON escaping can turn one character into six. */
const LONGEST_LINE = 8 * 1024 * 1024;
/** About this many bytes of heap go to each frame, blob or message that waits, whatever its size. */
const ITEM_COST = 200;

/** A name under localhost counts as secure, so an https page may use it without the cost of TLS. */
export const SOCKET_URL = "ws://bridge.bezel.localhost/";

/** The first character of a line on the pipe says what it is. */
export const LINE = {
  /** The line holds a message, preceded by its blobs in base64. */
  message: "m",
  /** The line holds a message that overtakes those which are waiting for the socket. */
  urgent: "u",
  /** The next message arrives on the socket, and the line gives its number of frames. */
  frames: "f",
  /** The line is one part of a line that was too long to send whole. */
  part: "p",
  /** The page asks for the socket, and the program gives the secret that opens it. */
  wantSocket: "w",
  socketSecret: "a",
  /** The line confirms that a whole message has arrived on the socket. */
  received: "k",
  /**
   * The socket is no longer used. Each side says so once, with the number of its messages that have been confirmed, and
   * resends the rest as `again` lines.
   */
  noSocket: "n",
  again: "r",
  /** The line holds several short lines. `batches.ts` joins and splits them. */
  batch: "b",
  /** The program has ended the link, and the line gives the reason. */
  refused: "x",
  /** The page listens for its unloading, and the line names the channel to which it will then post its calls. */
  wantRelay: "c",
  /** The page is unloading, and from now on may send a call more than once. */
  departing: "d",
} as const;

/** Returns what follows the kind in the line of a message. Its blobs are given in base64. */
export function framed(text: string, blobs: string[] = []): string {
  return blobs.length > 0 ? `${blobs.join(",")},|${text}` : `|${text}`;
}

/** The bytes that a wire holds for messages that are not yet complete, or whose turn has not come. */
export interface Held {
  heap: number;
  buffers: number;
}

function heapCostOf(waiting: Packet | number): number {
  return typeof waiting === "number" ? ITEM_COST : sizeOf(waiting) + ITEM_COST * (waiting.blobs.length + 1);
}

export interface WireHooks {
  write(line: string): void;
  deliver(packet: Packet): void;
  /** Starts to open the socket. Either `opened` or `closed` is called later. */
  openSocket(): void;
  toBase64(bytes: Uint8Array): string;
  fromBase64(text: string): Uint8Array;
  /** Is told before the wire holds more, and after it holds less. It may throw to refuse. */
  hold?(held: Held): void;
  /** Whether the frame is too large for this side to turn into a string. */
  isTooLong?(frame: Uint8Array): boolean;
}

/** Carries packets in order: small ones as lines of text on the pipe, and large ones on a WebSocket where the page may open one. */
export class Wire {
  readonly #hooks: WireHooks;
  readonly #outbox: Packet[] = [];
  /** A number stands for a message of that many frames. */
  readonly #inbox: (Packet | number)[] = [];
  readonly #frames: Uint8Array[] = [];
  /**
   * Messages are kept until they are confirmed, because the socket dies with Chromium's network service, possibly in
   * the middle of one.
   */
  readonly #unconfirmed: Packet[] = [];
  #socket: ((frame: Uint8Array) => void) | "untried" | "opening" | "none" = "untried";
  /** These count the socket's messages: those that the other side has confirmed, and those that this side has taken. */
  #confirmed = 0;
  #taken = 0;
  /** This many of the `again` lines to come hold a message that the socket has brought after all. */
  #repeats = 0;
  #parts = "";
  #unclaimed = 0;
  #inboxCost = 0;
  /** While this is set, nothing is sent on the socket. A page that is blocked cannot read it, for one. */
  pipeOnly = false;

  constructor(hooks: WireHooks) {
    this.#hooks = hooks;
  }

  /**
   * What `send` sends keeps its place among everything else on the pipe. It could not behind a message that is still on
   * its way over the socket, so the socket is then given up.
   */
  overPipe<T>(send: () => T): T {
    if (this.#unconfirmed.length > 0) this.closed();
    const before = this.pipeOnly;
    this.pipeOnly = true;
    try {
      return send();
    } finally {
      this.pipeOnly = before;
    }
  }

  send(packet: Packet, urgent: boolean): void {
    if (!urgent) this.#outbox.push(packet);
    this.#flush(urgent || this.pipeOnly);
    if (urgent) this.#writeInline(LINE.urgent, packet);
  }

  opened(send: (frame: Uint8Array) => void): void {
    if (this.#socket !== "none") this.#socket = send;
    this.#flush(false);
  }

  /** From now on the pipe carries everything, beginning with what the socket may not have delivered. */
  closed(): void {
    if (this.#socket === "none") return;
    this.#socket = "none";
    this.#frames.length = this.#unclaimed = 0;
    this.#hooks.write(LINE.noSocket + this.#confirmed);
    for (const packet of this.#unconfirmed.splice(0)) this.#writeInline(LINE.again, packet);
    this.#flush(false);
  }

  /** Throws if the line is malformed, or a `TooLargeError` whose message names the limit that it is over. */
  receiveLine(piece: string): void {
    if (this.#parts.length + piece.length > 2 * LARGEST_MESSAGE - 64) throw new TooLargeError("the limit of 256 MiB");
    this.#hold(piece.length + ITEM_COST);
    const [kind, rest] = [piece[0], this.#parts + piece.slice(1)];
    this.#parts = "";
    // Only the last part of a line is shorter. Tiny parts would cost far more memory than their length shows.
    if (kind === LINE.part && piece.length > LONGEST_LINE) this.#parts = rest;
    else if (kind === LINE.urgent) this.#hooks.deliver(this.#readInline(rest));
    else if (kind === LINE.message) this.#enqueue(this.#readInline(rest));
    else if (kind === LINE.frames && /^[1-9]\d{0,8}$/.test(rest)) this.#enqueue(Number(rest));
    else if (kind === LINE.received) this.#confirm();
    else if (kind === LINE.noSocket) this.#expectAgain(Number(rest));
    else if (kind === LINE.again && this.#repeats > 0) this.#repeats--;
    else if (kind === LINE.again && typeof this.#inbox[0] === "number") this.#replaceFirst(this.#readInline(rest));
    else throw new TypeError("Its kind is unknown.");
    this.#drain();
  }

  receiveFrame(frame: Uint8Array): void {
    if (this.#socket === "none") return;
    this.#unclaimed += frame.length;
    this.#hold(ITEM_COST);
    this.#frames.push(frame);
    this.#drain();
  }

  /** Forgets everything that waits, in either direction. */
  clear(): void {
    for (const list of [this.#outbox, this.#inbox, this.#frames, this.#unconfirmed]) list.length = 0;
    this.#parts = "";
    this.#unclaimed = this.#inboxCost = 0;
    this.#socket = "none";
    this.#hold(0);
  }

  #hold(more: number): void {
    const heap = this.#parts.length + this.#inboxCost + this.#frames.length * ITEM_COST + more;
    this.#hooks.hold?.({ heap, buffers: this.#unclaimed });
  }

  #enqueue(waiting: Packet | number): void {
    this.#inbox.push(waiting);
    this.#inboxCost += heapCostOf(waiting);
  }

  #replaceFirst(packet: Packet): void {
    this.#inboxCost += heapCostOf(packet) - ITEM_COST;
    this.#inbox[0] = packet;
  }

  #confirm(): void {
    this.#unconfirmed.shift();
    this.#confirmed++;
  }

  #expectAgain(confirmed: number): void {
    this.#repeats = this.#taken - confirmed;
    this.closed();
  }

  #drain(): void {
    for (let next = this.#inbox[0]; next !== undefined; next = this.#inbox[0]) {
      if (typeof next === "number" && this.#frames.length < next) break;
      this.#inbox.shift();
      this.#inboxCost -= heapCostOf(next);
      this.#hooks.deliver(typeof next === "number" ? this.#takeFrames(next) : next);
    }
    this.#hold(0);
  }

  #takeFrames(count: number): Packet {
    const frames = this.#frames.splice(0, count);
    for (const frame of frames) this.#unclaimed -= frame.length;
    this.#taken++;
    this.#hooks.write(LINE.received);
    const text = frames[0] as Uint8Array;
    const isCut = this.#hooks.isTooLong?.(text);
    // The start of a text holds its header, with which the call can still be answered.
    return { text: new TextDecoder().decode(isCut ? text.subarray(0, BULK) : text), blobs: frames.slice(1), isCut };
  }

  #flush(pipeOnly: boolean): void {
    for (let packet = this.#outbox[0]; packet; packet = this.#outbox[0]) {
      const isBulk = !pipeOnly && sizeOf(packet) >= BULK;
      const socket = this.#socket;
      if (isBulk && socket === "untried") {
        this.#socket = "opening";
        this.#hooks.openSocket();
      }
      if (isBulk && (socket === "untried" || socket === "opening")) return;
      this.#outbox.shift();
      if (isBulk && typeof socket === "function") {
        this.#unconfirmed.push(packet);
        this.#hooks.write(LINE.frames + (packet.blobs.length + 1));
        for (const frame of [new TextEncoder().encode(packet.text), ...packet.blobs]) socket(frame);
      } else {
        this.#writeInline(LINE.message, packet);
      }
    }
  }

  #writeInline(kind: string, { text, blobs }: Packet): void {
    let rest = framed(
      text,
      blobs.map((blob) => this.#hooks.toBase64(blob)),
    );
    for (; rest.length > LONGEST_LINE; rest = rest.slice(LONGEST_LINE))
      this.#hooks.write(LINE.part + rest.slice(0, LONGEST_LINE));
    this.#hooks.write(kind + rest);
  }

  #readInline(line: string): Packet {
    const split = line.indexOf("|");
    if (split < 0) throw new TypeError("It is not framed.");
    if (split === 0) return { text: line.slice(1), blobs: [] };
    const blobs = line
      .slice(0, split)
      .split(",", MAX_BLOBS + 2)
      .slice(0, -1);
    if (blobs.length > MAX_BLOBS) throw new TooLargeError("the limit of a million binary values");
    this.#hold(line.length + blobs.length * ITEM_COST);
    return { text: line.slice(split + 1), blobs: blobs.map(this.#hooks.fromBase64) };
  }
}
