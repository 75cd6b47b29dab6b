import type { Command } from "commander";
import { printable } from "../../base/printable.ts";
import { type Handlers, launch, saveDialog, saveToFolder } from "../../index.ts";
import { fail, throwIfFailed } from "../messages.ts";
import { namesFolder } from "../output.ts";
import { ProgressBar } from "../progress.ts";
import { type ReplayFlags, replayOption } from "../replay.ts";
import { launchReplaying } from "../session.ts";

interface Flags extends ReplayFlags {
  output?: string;
  keepEncoding?: boolean;
  dialog?: boolean;
  profile?: string;
  executable?: string;
}

function destination({ output = ".", keepEncoding, dialog }: Flags): Handlers {
  const isFolder = namesFolder(output);
  if (dialog) return saveDialog({ folder: output === "." ? undefined : output });
  const inFolder = saveToFolder(output).onBeforeDownload;
  return {
    onBeforeDownload: async (event) => ({
      path: output,
      ...(isFolder && ((await inFolder?.(event)) as object)),
      keepEncoding,
    }),
  };
}

async function save(url: string, flags: Flags): Promise<void> {
  await using app = await launchReplaying(flags, url, () =>
    launch({ offscreen: true, profile: flags.profile, executable: flags.executable }),
  );
  const bar = new ProgressBar();
  app.use(destination(flags));
  app.use({
    onError({ error }) {
      bar.clear();
      fail(error);
    },
    onDownloadUpdated: ({ download: { received, total, suggestedName } }) =>
      bar.update(
        received / (total || 2 ** Math.ceil(Math.log2(received + 65_536))),
        `${(received / 1e6).toFixed(1)} MB  ${suggestedName}`,
      ),
  });
  const download = await (await app.open()).download(url);
  // Ctrl+C cancels the download, so that the partial file is removed before the command ends.
  process.once("SIGINT", () => download.cancel());
  await download.finished;
  bar.clear();
  if (download.state === "complete") return console.log(printable(download.path as string));
  // The death of the browser is reported as the app closes.
  await app.close();
  throwIfFailed();
  throw new Error(download.state === "cancelled" ? "Cancelled." : `The download of ${url} failed.`);
}

export function addSave(program: Command): void {
  program
    .command("save")
    .description("download a URL, and print the file's path")
    .argument("<url>")
    .option("-o, --output <path>", "a file, or a folder in which no file is written over (default: this folder)")
    .option("--keep-encoding", "write the bytes as they were sent")
    .option("--dialog", "ask where and how to save it; -o is then the folder to start in")
    .addOption(replayOption())
    .option("--profile <folder>", "use the cookies of this profile")
    .option("--executable <path>", "the browser to use")
    .action(save);
}
