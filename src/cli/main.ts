#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { addDoctor } from "./doctor.ts";
import { addInstall } from "./install.ts";
import { addOpen } from "./open.ts";
import { addPdf, addShot } from "./print.ts";
import { warn } from "./session.ts";

const FAILED = 1;
const MISUSED = 2;

const program = new Command("bezel")
  .description("Show, capture and print web pages with a stock Chromium.")
  .version(createRequire(import.meta.url)("../package.json").version)
  .showHelpAfterError('Run "bezel --help" for the usage.')
  .exitOverride();
for (const add of [addOpen, addShot, addPdf, addDoctor, addInstall]) add(program);

// A reader such as `head` may leave early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  warn(error.message);
  process.exitCode = FAILED;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : MISUSED;
  } else {
    warn(error instanceof Error ? error.message : String(error));
    process.exitCode = FAILED;
  }
}
