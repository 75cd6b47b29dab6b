import { constants, isAscii } from "node:buffer";
import { asBuffer } from "../../base/bytes.ts";
import { BezelError, messageOf } from "../../base/errors.ts";
import { fitsHeap, HEAP_BUDGET_TEXT, LONGEST_TEXT } from "../../base/heap-budget.ts";
import { recordHolding } from "../../base/holdings.ts";
import { dispose, Scope } from "../../base/scope.ts";
import type { Realm } from "../../cdp/realms.ts";
import type { BulkSockets } from "../../net/gateway/bulk-sockets.ts";
import { TooLargeError } from "../../rpc/errors.ts";
import { Peer, type PeerHooks } from "../../rpc/peer.ts";
import { LINE, Wire } from "../../rpc/wire.ts";

/** Only this many malformed messages are reported, because a page could otherwise fill the program's log. */
const MAX_REPORTS = 20;

export interface LinkOptions extends Pick<PeerHooks, "find" | "blocked" | "isRepeat"> {
  realm: Pick<Realm, "origin" | "ended" | "failure">;
  sockets: BulkSockets;
  write(line: string): void;
  report(error: unknown): void;
  /** Opens the page's end of the socket. Without this, the page is told the secret and does that itself. */
  openSocket?(secret: string): Promise<void>;
  /** Is called in place of `report` when the link ends because the page has gone over a limit. */
  onRefused?(): void;
}

/**
 * The program's end of a link to one document. It trusts nothing that it receives, and it ends when the document does.
 */
export class Link {
  readonly peer: Peer;
  readonly #options: LinkOptions;
  readonly #wire: Wire;
  readonly #scope = new Scope();
  #offered = false;
  #blockingCalls = 0;
  #malformedCount = 0;

  constructor(options: LinkOptions) {
    const { realm, write, find } = options;
    this.#options = options;
    this.#wire = new Wire({
      write,
      deliver: (packet) => this.#reportIfMalformed(() => this.peer.receive(packet)),
      openSocket: () => this.#offerSocket(),
      toBase64: (bytes) => asBuffer(bytes).toString("base64"),
      fromBase64: (text) => Buffer.from(text, "base64"),
      hold: (held) => {
        recordHolding(this.#refuse, held);
        // The wire is about to take more, which a link that has just been ended must not.
        if (this.#scope.disposed && held.heap > 0) throw new TooLargeError();
      },
      isTooLong: (frame) =>
        frame.length > constants.MAX_STRING_LENGTH || frame.length * (isAscii(frame) ? 1 : 2) > LONGEST_TEXT,
    });
    this.peer = new Peer({
      find,
      isRepeat: options.isRepeat,
      send: (packet, blocking) => this.#wire.send(packet, blocking),
      encodingError: (cause) =>
        new BezelError(cause instanceof RangeError ? "limit" : "bad-argument", messageOf(cause), { cause }),
      checkCost: (json, isCut) => {
        if (isCut || !fitsHeap(json)) throw this.#overLimit(HEAP_BUDGET_TEXT);
      },
      blocked: () => this.#blocked(),
    });
    this.#scope.add(realm.ended.on(() => this.end(() => realm.failure())));
  }

  receive(line: unknown): void {
    if (this.#scope.disposed) return;
    if (line === LINE.wantSocket) this.#offerSocket();
    else this.#reportIfMalformed(() => this.#wire.receiveLine(String(line)));
  }

  /** Makes a call that no later command to the page can overtake, however large it is. */
  callInOrder(name: string, args: unknown[]): Promise<unknown> {
    return this.#wire.overPipe(() => this.peer.call(name, args));
  }

  #overLimit(limit: string): BezelError {
    const { origin } = this.#options.realm;
    return new BezelError("limit", `A bridge message from ${origin} is over ${limit}. Send it in parts, or serve it.`);
  }

  /** Ends the link. A message that is dropped unread cannot be answered, so every call on both sides has to fail. */
  readonly #refuse = (limit: string): void => {
    const error = this.#overLimit(limit);
    this.end(() => error);
    this.#options.write(LINE.refused + error.message);
    if (this.#options.onRefused) this.#options.onRefused();
    else this.#options.report(error);
  };

  /** Rejects every call that waits and all later ones, and lets go of what has arrived. */
  end(failure: () => Error): void {
    dispose(this.#scope);
    this.peer.end(failure);
    this.#wire.clear();
  }

  #blocked(): () => void {
    const resume = this.#options.blocked?.();
    this.#blockingCalls++;
    this.#wire.pipeOnly = true;
    return () => {
      this.#wire.pipeOnly = --this.#blockingCalls > 0;
      resume?.();
    };
  }

  #offerSocket(): void {
    if (this.#offered) return;
    this.#offered = true;
    const { secret } = this.#scope.add(
      this.#options.sockets.expect((socket) => {
        this.#scope.defer(() => socket.terminate());
        socket.on("message", (frame: Buffer) => this.#reportIfMalformed(() => this.#wire.receiveFrame(frame)));
        socket.on("close", () => this.#wire.closed());
        this.#wire.opened((frame) => socket.send(frame));
      }),
    );
    const { openSocket, write } = this.#options;
    if (openSocket) openSocket(secret).catch(() => this.#wire.closed());
    else write(LINE.socketSecret + secret);
  }

  #reportIfMalformed(read: () => void): void {
    try {
      read();
    } catch (cause) {
      if (this.#scope.disposed) return;
      if (cause instanceof TooLargeError) this.#refuse(cause.message);
      else if (++this.#malformedCount <= MAX_REPORTS) this.#options.report(this.#describe(cause));
    }
  }

  #describe(cause: unknown): BezelError {
    if (cause instanceof BezelError) return cause;
    return new BezelError(
      "bad-argument",
      `A bridge message from ${this.#options.realm.origin} is malformed, and was refused: ${messageOf(cause).slice(0, 200)}`,
      { cause },
    );
  }
}
