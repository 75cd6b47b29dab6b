import { types } from "node:util";
import { type Deferred, deferred, promised } from "../../base/async.ts";
import { BezelError } from "../../base/errors.ts";
import { pack, type Referrer, unpack } from "./codec.ts";
import type { Message, Reference, Request } from "./messages.ts";
import { Exports, Imports } from "./references.ts";

/** The host exports its root object first, so that has this id. */
export const ROOT = 1;

/** An answer that is still to come, or has come. */
export interface Expected extends Deferred<unknown> {
  id: number;
  outcome?: { isError: boolean; value: unknown };
}

/** What the two threads do alike: they lend each other functions and promises, and answer each other's calls. */
export abstract class Link implements Referrer {
  protected readonly exports = new Exports();
  protected readonly imports = new Imports((id, count) => this.post({ kind: "release", id, count }));
  protected readonly expected = new Map<number, Expected>();
  /** One thread counts upwards and the other downwards, so that an answer's id names one thing in both. */
  protected abstract readonly step: 1 | -1;
  #lastId = 0;

  protected abstract post(message: Message): void;

  refer(value: object, _isData: boolean): Reference | undefined {
    const returned = this.imports.idOf(value);
    if (returned !== undefined) return { kind: "returned", id: returned };
    if (typeof value === "function") return { kind: "function", id: this.exports.add(value) };
    if (!types.isPromise(value)) return undefined;
    const id = this.#nextId();
    this.#answerWhenSettled(id, value);
    return { kind: "promise", id };
  }

  resolve({ kind, id }: Exclude<Reference, { kind: "rebuilt" }>): unknown {
    if (kind === "returned") return this.exports.get(id);
    if (kind === "promise") return this.expect(id).promise;
    const call = (...args: unknown[]): Promise<unknown> => this.ask("call", id, undefined, args, true).promise;
    return this.imports.add(id, () => call);
  }

  protected expect(id: number): Expected {
    const answer = { ...deferred<unknown>(), id };
    this.expected.set(id, answer);
    return answer;
  }

  protected ask(
    kind: Request["kind"],
    target: number,
    name: string | undefined,
    args: unknown[],
    awaits: boolean,
  ): Expected {
    const id = this.#nextId();
    this.post({ kind, id, target, name, args: pack(args, this), awaits });
    return this.expect(id);
  }

  protected handle(message: Message): void {
    if (message.kind === "release") this.exports.release(message.id, message.count);
    else if (message.kind === "answer") this.settle(message.id, message.isError, unpack(message.value, this));
    else if (message.kind === "end") for (const id of this.expected.keys()) this.settle(id, true, hasEnded());
    else if (message.awaits)
      this.#answerWhenSettled(
        message.id,
        promised(() => this.#carryOut(message)),
      );
    else this.#answerAtOnce(message);
  }

  protected settle(id: number, isError: boolean, value: unknown): void {
    const answer = this.expected.get(id);
    if (!answer) return;
    this.expected.delete(id);
    answer.outcome = { isError, value };
    (isError ? answer.reject : answer.resolve)(value);
  }

  #nextId(): number {
    this.#lastId += this.step;
    return this.#lastId;
  }

  #carryOut({ kind, target, name, args: packed }: Request): unknown {
    const args = unpack(packed, this) as unknown[];
    const object = this.exports.get(target) as (...args: unknown[]) => unknown;
    if (name === undefined) return object(...args);
    if (kind === "set") return Reflect.set(object, name, args[0]);
    const member = Reflect.get(object, name);
    return kind === "get" ? member : Reflect.apply(member, object, args);
  }

  #answerAtOnce(request: Request): void {
    try {
      this.#answer(request.id, false, this.#carryOut(request));
    } catch (error) {
      this.#answer(request.id, true, error);
    }
  }

  #answerWhenSettled(id: number, work: Promise<unknown>): void {
    work.then((value) => this.#answer(id, false, value)).catch((error) => this.#answer(id, true, error));
  }

  #answer(id: number, isError: boolean, value: unknown): void {
    this.post({ kind: "answer", id, isError, value: pack(value, this) });
  }
}

export function hasEnded(): BezelError {
  return new BezelError("closed", "The thread that runs the browser has ended.");
}
