import { types } from "node:util";
import { receiveMessageOnPort } from "node:worker_threads";
import { afterPromises } from "../../base/after-promises.ts";
import { Link } from "./link.ts";
import type { Channel, Message, Reference } from "./messages.ts";
import { Poller } from "./poller.ts";

/** At most this many messages are taken from the port at a time, because the app's thread may never stop posting. */
const LONGEST_RUN = 1000;

/** Whether both are answers, or both call the same async method. */
function areAlike(first: Message, next: Message): boolean {
  if (first.kind !== "call" || next.kind !== "call") return first.kind === "answer" && next.kind === "answer";
  return first.awaits && first.target === next.target && first.name === next.name;
}

/** A plain object with a method, an accessor or a symbol stands for something, and a copy of it would not work. */
function hasBehaviour(value: object): boolean {
  if (Array.isArray(value)) return false;
  return Reflect.ownKeys(value).some((key) => {
    const member = Object.getOwnPropertyDescriptor(value, key);
    return typeof key === "symbol" || !!member?.get || typeof member?.value === "function";
  });
}

function methodsOf(value: object | null): string[] {
  if (!value || value === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(value)).flatMap(([name, { value: member }]) =>
    typeof member === "function" && name !== "constructor" ? name + (types.isAsyncFunction(member) ? "*" : "") : [],
  );
  return [...methodsOf(Object.getPrototypeOf(value)), ...own];
}

/** The end of the link in the thread that runs bezel. It lends whole objects, and never blocks. */
export class HostLink extends Link {
  protected readonly step = -1;
  readonly #channel: Channel;
  readonly #poller: Poller;
  #isPolling = false;

  constructor(channel: Channel) {
    super();
    this.#channel = channel;
    this.#poller = new Poller(channel.port);
    process.on("exit", () => this.post({ kind: "end" }));
  }

  /** Begins to answer the app's thread, which reaches everything through `root`. */
  serve(root: object): void {
    this.exports.add(root);
    this.#channel.port.on("message", (message) => this.#receive(message));
  }

  override refer(value: object, isData: boolean): Reference | undefined {
    const shared = super.refer(value, isData);
    if (shared || (isData && !hasBehaviour(value))) return shared;
    return { kind: "object", id: this.exports.add(value), methods: methodsOf(value).join(" ") };
  }

  protected post(message: Message): void {
    const { port, posted } = this.#channel;
    port.postMessage(message);
    Atomics.add(posted, 0, 1);
    Atomics.notify(posted, 0);
    if (message.kind === "call") this.#pollSoon();
  }

  /** Looks for the answer once this thread has nothing else to do. */
  #pollSoon(): void {
    this.#poller.asked();
    if (this.#isPolling) return;
    this.#isPolling = true;
    setImmediate(() => {
      this.#isPolling = false;
      const message = this.#poller.take();
      if (message) this.#receive(message);
    });
  }

  /** The messages of a burst share a turn, so that what they send to a page travels together. */
  #receive(message: Message, left = LONGEST_RUN): void {
    if (message.kind === "answer") this.#poller.answered();
    this.handle(message);
    const next: Message | undefined = left > 0 ? receiveMessageOnPort(this.#channel.port)?.message : undefined;
    if (!next) return;
    if (areAlike(message, next)) this.#receive(next, left - 1);
    else afterPromises(() => this.#receive(next, left - 1));
  }
}
