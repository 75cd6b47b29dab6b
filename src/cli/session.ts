import { type Command, InvalidArgumentError } from "commander";
import { type App, type Context, type LaunchOptions, launch, type View } from "../index.ts";
import { printable } from "./progress.ts";
import { ORIGIN, type Target, type TargetFlags } from "./target.ts";

export interface CommonFlags extends TargetFlags {
  width?: number;
  height?: number;
  executable?: string;
  profile?: string;
  verbose?: boolean;
}

const reporting = new WeakSet<Context>();

export function positive(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value < Infinity)) throw new InvalidArgumentError("It must be a number above zero.");
  return value;
}

/** Node runs a timer at once if it is longer than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

export function milliseconds(seconds: number): number {
  return Math.min(Math.ceil(seconds * 1000), LONGEST_TIMER);
}

/** A command that opens a target, with the options that all of those have. */
export function targetCommand(program: Command, name: string, description: string, argument = "<target>"): Command {
  return program
    .command(name)
    .description(description)
    .argument(argument, "a folder, a zip, an HTML, Markdown or PDF file, or a URL")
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

export function launchWith({ executable, profile, verbose }: CommonFlags, options: LaunchOptions): Promise<App> {
  return launch({ executable, profile, log: verbose ? warn : undefined, ...options });
}

/** Serves the target, and returns its URL. A file that cannot be served makes the command fail. */
export function serveTarget(context: Context, { url, provider }: Target, number = 1): string {
  if (!reporting.has(context)) context.use({ onError: ({ error }) => fail(error) });
  reporting.add(context);
  if (!provider) return url;
  const origin = number === 1 ? ORIGIN : ORIGIN.replace("target", `target${number}`);
  context.serve(origin, provider);
  context.serve(
    origin,
    (_request, { path }) =>
      void (path === "favicon.ico" || warn(`The page asks for ${path}, which is not there or is outside its folder.`)),
  );
  return url.replace(ORIGIN, origin);
}

/** An HTTP error status is only a warning. `text` is how the person named the target. */
export async function loadTarget(view: View, url: string, text: string): Promise<void> {
  const { status } = await view.load(url);
  if (status >= 400) warn(`${text} answered with HTTP status ${status}.`);
}

export async function launchFor(target: Target, flags: CommonFlags, options: LaunchOptions): Promise<App> {
  const app = await launchWith(flags, options);
  serveTarget(app, target);
  return app;
}
