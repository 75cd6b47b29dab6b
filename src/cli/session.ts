import { type Command, InvalidArgumentError } from "commander";
import { type App, type LaunchOptions, launch } from "../index.ts";
import { printable } from "./progress.ts";
import { ORIGIN, type Target, type TargetFlags } from "./target.ts";

export interface CommonFlags extends TargetFlags {
  width?: number;
  height?: number;
  executable?: string;
  profile?: string;
  verbose?: boolean;
}

export function positive(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value < Infinity)) throw new InvalidArgumentError("It must be a number above zero.");
  return value;
}

/** A command that opens a target, with the options that all of those have. */
export function targetCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<target>", "a folder, a zip, an HTML, Markdown or PDF file, or a URL")
    .option("--width <pixels>", "the page's width (default: 1280)", positive)
    .option("--height <pixels>", "the page's height (default: 720)", positive)
    .option("--spa", "answer unknown paths with the index page")
    .option("--password <password>", "the password of a zip")
    .option("--profile <folder>", "keep cookies and storage here")
    .option("--executable <path>", "the browser to use")
    .option("--verbose", "print the browser's log");
}

export function warn(message: string): void {
  console.error(`bezel: ${printable(message).replace(/(Pass|Check) \{ (password|profile) \}/g, "$1 --$2")}`);
}

/** Reports an error, and makes the command end with a failure. */
export function fail(error: unknown): void {
  warn(error instanceof Error ? error.message : String(error));
  process.exitCode = 1;
}

/** Launches a browser that serves the target. A file that cannot be served makes the command fail. */
export async function launchFor(
  target: Target,
  { executable, profile, verbose }: CommonFlags,
  options: LaunchOptions,
): Promise<App> {
  const app = await launch({ executable, profile, log: verbose ? warn : undefined, ...options });
  app.use({ onError: ({ error }) => fail(error) });
  if (!target.provider) return app;
  app.serve(ORIGIN, target.provider);
  app.serve(
    ORIGIN,
    (_request, { path }) =>
      void (path === "favicon.ico" || warn(`The page asks for ${path}, which is not there or is outside its folder.`)),
  );
  return app;
}
