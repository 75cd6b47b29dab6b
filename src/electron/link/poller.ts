import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import type { Message } from "./messages.ts";

/** An answer is polled for until this many milliseconds after its request. */
const LONGEST_POLL = 0.3;

/**
 * Takes messages from a port without sleeping, because to sleep and be woken takes longer than most answers do. It waits
 * only if the last answer was quick. The app's thread must not poll: its requests pass through several more threads, from
 * which it would take the processor.
 */
export class Poller {
  readonly #port: MessagePort;
  #deadline = 0;
  #wasQuick = false;

  constructor(port: MessagePort) {
    this.#port = port;
  }

  asked(): void {
    this.#deadline = performance.now() + LONGEST_POLL;
  }

  answered(): void {
    this.#wasQuick = performance.now() < this.#deadline;
    this.#deadline = 0;
  }

  /** Returns the next message, if it is there or comes while an answer is due. */
  take(): Message | undefined {
    for (;;) {
      const next = receiveMessageOnPort(this.#port);
      if (next || !this.#wasQuick || performance.now() >= this.#deadline) return next?.message;
    }
  }
}
