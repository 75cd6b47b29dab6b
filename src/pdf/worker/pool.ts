// Works on PDFs that nobody vouches for, in processes that are used again. Threads would not do: Node does not count
// buffers towards a thread's memory limit, and one large array past that limit ends the whole process.

import { type ChildProcess, fork } from "node:child_process";
import { createRequire } from "node:module";
import type { Socket } from "node:net";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { deferred } from "../../base/async.ts";
import { BezelError } from "../../base/errors.ts";
import { onAbort } from "../../base/scope.ts";
import { Semaphore } from "../../base/semaphore.ts";
import type { Print } from "../edits/mark.ts";
import { type FromWorker, type Outcome, OVER_LIMIT, type Task, type ToWorker } from "./messages.ts";

const MEGABYTE = 1024 * 1024;
/** A task may use this much memory, and a multiple of its PDFs' size on top. */
const BASE_MEMORY = 1024 * MEGABYTE;
const MEMORY_PER_BYTE = 8;
/** The library never forgets a name that it has read, so a process that has grown to this size is replaced. */
const RETIRING_MEMORY = 300 * MEGABYTE;
const IDLE_MILLISECONDS = 60_000;

class PdfProcess {
  readonly #child: ChildProcess;
  #listener: ((message: FromWorker) => void) | undefined;
  #onEnd: ((error: unknown) => void) | undefined;
  #isEnded = false;

  constructor() {
    const root = dirname(createRequire(import.meta.url).resolve("bezel/package.json"));
    this.#child = fork(join(root, "dist", "pdf-worker", "main.js"), {
      // The process watches its own memory, and should reach that limit before V8's.
      execArgv: ["--max-old-space-size=16384"],
      serialization: "advanced",
      stdio: ["ignore", "pipe", "ignore", "ipc"],
    });
    this.#child.on("message", (message: FromWorker) => this.#listener?.(message));
    this.#child.on("error", (error) => this.end(error));
    // Windows does not tell a kill from a crash, so the process says when it is over its limit.
    const output = this.#child.stdout as Socket;
    output.unref().on("data", (text) => String(text).includes(OVER_LIMIT) && this.end(limitError()));
    this.#child.on("close", (code, signal) => this.end(failureOf(code, signal)));
    this.#child.unref();
  }

  get isEnded(): boolean {
    return this.#isEnded;
  }

  end(reason?: unknown): void {
    this.#isEnded = true;
    this.#child.kill("SIGKILL");
    this.#onEnd?.(reason);
  }

  async run(task: Task, print: Print, signal: AbortSignal): Promise<Outcome> {
    const result = deferred<Outcome>();
    const send = (message: ToWorker): unknown => this.#child.send(message);
    this.#onEnd = result.reject;
    this.#listener = (message) => {
      if ("print" in message)
        return void print(message.print).then(
          (printed) => send({ printed }),
          (error) => this.end(error),
        );
      if ("outcome" in message) result.resolve(message.outcome);
      else result.reject(new BezelError(message.failure.code, message.failure.message, message.failure));
      if (message.memory > RETIRING_MEMORY) this.end();
    };
    using _watch = onAbort(signal, () => this.end(signal.reason));
    const size = task.pdfs.reduce((sum, { bytes }) => sum + bytes.length, 0);
    this.#child.channel?.ref();
    send({ task, memoryLimit: BASE_MEMORY + MEMORY_PER_BYTE * size });
    try {
      return await result.promise;
    } finally {
      this.#listener = this.#onEnd = undefined;
      this.#child.channel?.unref();
    }
  }
}

function failureOf(code: number | null, signal: string | null): BezelError {
  // The system kills a process for which it has no memory left.
  if (signal === "SIGKILL") return limitError();
  return new BezelError("crashed", `The process that edits PDFs ended with ${signal ?? code}.`);
}

function limitError(): BezelError {
  return new BezelError(
    "limit",
    `The PDFs take more than the limit of memory, which is 1 GiB and ${MEMORY_PER_BYTE} times their size. Send fewer pages at once.`,
  );
}

const turns = new Semaphore(availableParallelism());
/** Each idle process, with the timer that ends it. One that is left when this program ends stops by itself. */
const idle = new Map<PdfProcess, NodeJS.Timeout>();

function takeProcess(): PdfProcess {
  for (const [worker, timer] of [...idle].reverse()) {
    idle.delete(worker);
    clearTimeout(timer);
    if (!worker.isEnded) return worker;
  }
  return new PdfProcess();
}

/** `signal` ends the work at once, whatever it is doing. */
export async function runPdfTask(task: Task, print: Print, signal: AbortSignal): Promise<Outcome> {
  using _turn = await turns.acquire(signal);
  const worker = takeProcess();
  try {
    return await worker.run(task, print, signal);
  } finally {
    if (!worker.isEnded) idle.set(worker, setTimeout(() => worker.end(), IDLE_MILLISECONDS).unref());
  }
}
