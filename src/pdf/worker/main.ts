// The program of a process that edits PDFs, one task at a time.

import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { BezelError, ignore, messageOf } from "../../base/errors.ts";
import type { Print } from "../edits/mark.ts";
import { editPdfs, readPdfs } from "../edits/pipeline.ts";
import { damaged } from "../file.ts";
import { type FromWorker, OVER_LIMIT, type Task, type ToWorker } from "./messages.ts";

/** A task can keep the main thread busy for good, so another thread watches the memory, and whether the parent lives. */
const WATCHDOG = `
  const { parentPort } = require("node:worker_threads");
  const parent = process.ppid;
  let timer;
  parentPort.on("message", (limit) => {
    clearInterval(timer);
    const check = () => {
      const isOver = process.memoryUsage.rss() > limit;
      try {
        if (isOver) require("node:fs").writeSync(1, "${OVER_LIMIT}");
      } finally {
        if (isOver || process.ppid !== parent) process.kill(process.pid, "SIGKILL");
      }
    };
    if (limit) timer = setInterval(check, 20);
  });`;

const watchdog = new Worker(WATCHDOG, { eval: true });
watchdog.unref();

const send = (message: FromWorker): void => void process.send?.(message);

const print: Print = async (drawing) => {
  send({ print: drawing });
  const [{ printed }] = await once(process, "message");
  return printed;
};

async function run(task: Task): Promise<FromWorker> {
  try {
    const outcome =
      "read" in task
        ? { json: await readPdfs(task.pdfs, task.read) }
        : { files: await editPdfs(task.pdfs, task.edits, print) };
    return { outcome, memory: process.memoryUsage.rss() };
  } catch (error) {
    // The library reads a PDF's objects only as they are used, and throws plain errors for those that make no sense.
    const what = task.pdfs.length === 1 ? task.pdfs[0]?.name : "one of the PDFs";
    const { code, message, cause = "" } = error instanceof BezelError ? error : damaged(String(what), error);
    return { failure: { code, message, cause: messageOf(cause) }, memory: process.memoryUsage.rss() };
  }
}

process.on("message", async (message: ToWorker) => {
  if (!("task" in message)) return;
  watchdog.postMessage(message.memoryLimit);
  send(await run(message.task));
  watchdog.postMessage(undefined);
});

// A terminal or a service manager signals every process, and the parent may want this task finished first.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, ignore);
