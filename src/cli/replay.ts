import { Option } from "commander";
import type { Context } from "../index.ts";
import { replayIn } from "../internal.ts";
import type { HarArchive } from "../net/har/index.ts";

export interface ReplayFlags {
  replay?: string;
}

/** The file of --replay, read once for all of a command's targets. */
export interface Replay extends AsyncDisposable {
  /** Refuses a URL whose origin the file lacks, which would otherwise be loaded from the network without a word. */
  check(url: string): void;
  /** Starts from the first of each request's answers. */
  startIn(context: Context): Disposable;
}

export function replayOption(): Option {
  return new Option("--replay <file>", "answer requests from this HAR file, in place of the servers that are in it");
}

function checkOrigin({ origins, path }: HarArchive, url: string): void {
  const origin = URL.parse(url)?.origin ?? "null";
  if (origin === "null" || origins.has(origin)) return;
  const held = origins.size === 0 ? "It is empty." : `It has ${[...origins].slice(0, 5).join(", ")}.`;
  throw new Error(`${path} has no request to ${origin}. ${held}`);
}

export async function openReplay({ replay: path }: ReplayFlags): Promise<Replay | undefined> {
  if (path === undefined) return undefined;
  const { HarArchive, HarReplay } = await import("../net/har/index.ts");
  const archive = await HarArchive.open(path);
  return {
    check: (url) => checkOrigin(archive, url),
    startIn: (context) => replayIn(context, new HarReplay(archive)),
    [Symbol.asyncDispose]: () => archive[Symbol.asyncDispose](),
  };
}
