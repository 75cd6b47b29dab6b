import { writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { deferred, promised } from "../base/async.ts";
import { check, checkFunction } from "../base/check.ts";
import { BezelError } from "../base/errors.ts";
import { makeFolder } from "../base/make-folder.ts";
import { cannotWrite, writeWhole } from "../base/save-file.ts";
import { Scope } from "../base/scope.ts";
import { ProtocolError } from "../cdp/errors.ts";
import { readProtocolStream } from "../cdp/protocol-stream.ts";
import type { Session } from "../cdp/session.ts";

/** The trace categories that DevTools' Performance panel reads. */
const CATEGORIES = [
  "devtools.timeline",
  "disabled-by-default-devtools.timeline",
  "disabled-by-default-devtools.timeline.frame",
  "disabled-by-default-v8.cpu_profiler",
  "blink.console",
  "blink.user_timing",
  "loading",
  "latencyInfo",
  "v8.execute",
];

async function finish(browser: Session, path: string): Promise<void> {
  const complete = deferred<string>();
  using _listeners = new Scope(
    browser.on("Tracing.tracingComplete", ({ stream = "" }) => complete.resolve(stream)),
    browser.ended.on(() => complete.reject(browser.failure("closed"))),
  );
  await browser.send("Tracing.end");
  const stream = await complete.promise;
  await writeWhole(path, (file) => writeFile(file, readProtocolStream(browser, stream))).catch((cause) => {
    throw cause instanceof BezelError ? cause : cannotWrite(path, cause);
  });
}

/** The trace is written even if `work` fails, since that is when it is wanted most. */
export async function trace<T>(browser: Session, path: string, work: () => Promise<T>): Promise<T> {
  check(typeof path === "string" && path !== "", "The path", "a file's path", path);
  checkFunction("The work", work);
  try {
    makeFolder(dirname(path));
  } catch (cause) {
    throw cannotWrite(path, cause);
  }
  await browser
    .send("Tracing.start", {
      transferMode: "ReturnAsStream",
      traceConfig: { includedCategories: CATEGORIES, excludedCategories: ["*"] },
    })
    .catch((cause) => {
      throw cause instanceof ProtocolError
        ? new BezelError("bad-argument", "A trace is being recorded already. Wait for it to end.", { cause })
        : cause;
    });
  const result = await promised(work).catch(async (error) => {
    await finish(browser, path).catch(browser.note);
    throw error;
  });
  await finish(browser, path);
  return result;
}
