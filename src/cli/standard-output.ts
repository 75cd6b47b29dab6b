import { writeFileSync } from "node:fs";
import { Socket } from "node:net";
import type { Writable } from "node:stream";
import { codeOf } from "../base/errors.ts";
import { cannotWrite } from "../base/save-file.ts";
import { fail } from "./messages.ts";

/** Makes the command fail if anything that it prints, by whatever means, does not arrive whole. */
export function guardStandardOutput(): void {
  const stdout: Writable = process.stdout;
  // Node's stream for a file writes once and ignores how much was taken, so it does not notice a disk that fills up.
  if (!(stdout instanceof Socket)) {
    stdout._write = (chunk: Buffer, _encoding, done) => {
      try {
        writeFileSync(process.stdout.fd, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    };
  }
  let hasFailed = false;
  stdout.on("error", (error) => {
    // A reader such as `head` may close the pipe early, which is not a failure.
    if (hasFailed || codeOf(error) === "EPIPE") return;
    hasFailed = true;
    fail(cannotWrite("to standard output", error));
  });
}
