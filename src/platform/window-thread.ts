import { Worker } from "node:worker_threads";
import { type Deferred, deferred, settlesWithin } from "../base/async.ts";
import { Topic } from "../base/topic.ts";
import type { NativeWindows, WindowCommands, WindowEvent } from "./native-windows.ts";

export interface Call {
  serial: number;
  name: keyof WindowCommands;
  args: unknown[];
}

/** What the thread sends to the program's thread. Its first answer has the serial 0, and says that it is ready. */
export type Message = { serial: number; result?: unknown; error?: Error } | { event: WindowEvent };

type Command = (...args: never[]) => unknown;

interface Connection<Commands extends Record<keyof Commands, Command>> extends Omit<NativeWindows, "windowsOf"> {
  /** Is like `send`, but also takes the commands that only this system has. */
  call<K extends keyof Commands & string>(
    name: K,
    ...args: Parameters<Commands[K]>
  ): Promise<Awaited<ReturnType<Commands[K]>>>;
}

/** How the thread of one window system is started and reached. */
export interface ThreadLink {
  /** The thread's code is a string, because a single executable has no file to start it from. */
  source: string;
  workerData: unknown;
  /** What the thread talks to, as the subject of a sentence. */
  peer: string;
  /** Is called after each call has been posted. */
  wake?(): void;
  /** Is called before the thread is terminated. */
  stop?(): void;
}

/** A window system that has not answered after this many milliseconds counts as frozen. */
const LONGEST_WAIT = 10_000;

const running = new Map<string, WindowThread>();

/** A worker thread that carries out window commands, so that no window waits for the program's own thread. */
export class WindowThread {
  readonly #key: string;
  readonly #link: ThreadLink;
  readonly #worker: Worker;
  readonly #events = new Topic<WindowEvent>();
  readonly #failed = new Topic<Error>();
  readonly #waiting = new Map<number, Deferred<unknown>>();
  readonly #connected = this.#answerTo(0);
  #failure: Error | undefined;
  #serial = 0;
  #users = 0;

  /** All contexts that give the same key share one thread, so that a view of one can be put inside a view of another. */
  static async share<Commands extends Record<keyof Commands, Command>>(
    key: string,
    link: () => ThreadLink,
  ): Promise<Connection<Commands>> {
    const thread = running.get(key) ?? new WindowThread(key, link());
    running.set(key, thread);
    thread.#users++;
    await thread.#connected.catch((error) => {
      void thread.#end(error);
      throw error;
    });
    return {
      events: thread.#events,
      failed: thread.#failed,
      send: (name, ...args) => thread.#send(name, args) as never,
      call: (name, ...args) => thread.#send(name, args) as never,
      async [Symbol.asyncDispose]() {
        if (--thread.#users === 0) await thread.#end(new Error("The connection to the window system is closed."));
      },
    };
  }

  private constructor(key: string, link: ThreadLink) {
    this.#key = key;
    this.#link = link;
    // The program's own options, such as a loader of TypeScript, would only slow the thread's start.
    this.#worker = new Worker(link.source, { eval: true, execArgv: [], workerData: link.workerData });
    this.#worker.on("error", (error) => this.#fail(error));
    this.#worker.on("message", (message: Message) => {
      if ("event" in message) return this.#events.emit(message.event);
      const answer = this.#waiting.get(message.serial);
      if (message.error) answer?.reject(message.error);
      else answer?.resolve(message.result);
    });
  }

  async #send(name: string, args: unknown[]): Promise<unknown> {
    if (this.#failure) throw this.#failure;
    const serial = ++this.#serial;
    this.#worker.postMessage({ serial, name, args });
    this.#link.wake?.();
    return await this.#answerTo(serial);
  }

  async #answerTo(serial: number): Promise<unknown> {
    const answer = deferred<unknown>();
    this.#waiting.set(serial, answer);
    // The second wait lets a program that was itself blocked read an answer that has already arrived.
    const inTime = (await settlesWithin(answer.promise, LONGEST_WAIT)) || (await settlesWithin(answer.promise, 100));
    this.#waiting.delete(serial);
    if (!inTime) throw new Error(`${this.#link.peer} has not answered for ${LONGEST_WAIT / 1000} seconds.`);
    return await answer.promise;
  }

  #fail(error: Error): void {
    if (this.#failure) return;
    void this.#end(error);
    this.#failed.emit(error);
  }

  async #end(reason: Error): Promise<void> {
    this.#failure ??= reason;
    if (running.get(this.#key) === this) running.delete(this.#key);
    for (const answer of this.#waiting.values()) answer.reject(reason);
    this.#link.stop?.();
    await this.#worker.terminate();
  }
}
