import { receiveMessageOnPort } from "node:worker_threads";
import { type Expected, hasEnded, Link, ROOT } from "./link.ts";
import type { Channel, Message, Reference } from "./messages.ts";

/**
 * The end of the link in the app's thread. The host's objects behave here as they do there: a property or a plain
 * method blocks until the host has answered, and an async method does not.
 */
export class AppLink extends Link {
  protected readonly step = 1;
  readonly #channel: Channel;
  readonly #answers = new WeakMap<Promise<unknown>, Expected>();
  /** What has arrived while this thread was blocked. The app's code must not run within a synchronous call. */
  readonly #backlog: Message[] = [];
  #hasEnded = false;

  constructor(channel: Channel) {
    super();
    this.#channel = channel;
    channel.port.on("message", (message) => (this.#backlog.length > 0 ? this.#defer(message) : this.handle(message)));
  }

  /** Calls an async method of the host's root object. */
  call(name: string, ...args: unknown[]): Promise<unknown> {
    return this.ask("call", ROOT, name, args, true).promise;
  }

  /** Blocks until a promise has settled. It must be the very one that the host has returned. */
  wait<T>(promise: Promise<T>): T {
    const answer = this.#answers.get(promise);
    if (!answer) throw new TypeError("Only a promise from the host can be waited for.");
    if (!answer.outcome) this.#receiveUntil(answer);
    if (answer.outcome?.isError) throw answer.outcome.value;
    return answer.outcome?.value as T;
  }

  override resolve(reference: Exclude<Reference, { kind: "rebuilt" }>): unknown {
    if (reference.kind !== "object") return super.resolve(reference);
    return this.imports.add(reference.id, () => this.#proxyFor(reference.id, reference.methods));
  }

  protected override expect(id: number): Expected {
    const answer = super.expect(id);
    this.#answers.set(answer.promise, answer);
    if (this.#hasEnded) this.settle(id, true, hasEnded());
    return answer;
  }

  protected override handle(message: Message): void {
    this.#hasEnded ||= message.kind === "end";
    super.handle(message);
  }

  protected post(message: Message): void {
    this.#channel.port.postMessage(message);
  }

  #proxyFor(id: number, methods: string): object {
    const isAsync = new Map(methods.split(" ").map((name) => [name.replace("*", ""), name.endsWith("*")]));
    const get = (_: object, name: string | symbol, proxy: object): unknown => {
      if (typeof name === "symbol" || name === "then") return undefined;
      if (!isAsync.has(name)) return this.wait(this.ask("get", id, name, [], false).promise);
      return (...args: unknown[]) => {
        // The method holds the proxy, so that the object is not released while only the method is kept.
        const { promise } = this.ask("call", this.imports.idOf(proxy) ?? id, name, args, !!isAsync.get(name));
        return isAsync.get(name) ? promise : this.wait(promise);
      };
    };
    const set = (_: object, name: string | symbol, value: unknown): boolean =>
      !!this.wait(this.ask("set", id, String(name), [value], false).promise);
    return new Proxy({}, { get, set });
  }

  #receiveUntil(answer: Expected): void {
    const { port, posted } = this.#channel;
    const isWanted = (message: Message): boolean =>
      message.kind === "end" || (message.kind === "answer" && message.id === answer.id);
    const early = this.#backlog.findIndex(isWanted);
    if (early >= 0) this.handle(this.#backlog.splice(early, 1)[0] as Message);
    while (!answer.outcome) {
      const count = Atomics.load(posted, 0);
      const message: Message | undefined = receiveMessageOnPort(port)?.message;
      if (!message) Atomics.wait(posted, 0, count);
      else if (isWanted(message)) this.handle(message);
      else this.#defer(message);
    }
  }

  /** Each message gets a turn of its own, so that the promises which one settles run before the next. */
  #defer(message: Message): void {
    this.#backlog.push(message);
    setImmediate(() => {
      const next = this.#backlog.shift();
      if (next) this.handle(next);
    });
  }
}
