import { homedir } from "node:os";
import { basename, dirname, isAbsolute, resolve, sep } from "node:path";
import type { Context } from "../../api/context.ts";
import type { ChooseFilesOptions, Download, SaveTarget } from "../../api/downloads.ts";
import type { Handlers } from "../../api/handlers.ts";
import type { View } from "../../api/view.ts";
import { deferred, Queue } from "../../base/async.ts";
import { check, checkKinds, checkRequiredOneOf } from "../../base/check.ts";
import { ignore, isGone } from "../../base/errors.ts";
import { usualExtension } from "../../base/media-types.ts";
import { fileDialog } from "../../page/bundled.ts";
import type { DialogSetUp } from "../../page/dialog-types.ts";
import { downloadsFolder } from "../../view/downloads/folders.ts";
import { homeOf } from "../app.ts";
import { type Choice, fileBrowser, isFolder } from "./file-browser.ts";
import { showProgress } from "./progress-window.ts";
import { readSettings, rememberFolder } from "./settings.ts";
import { askSystem } from "./system-dialog.ts";
import { type DialogHost, dialogHost, openDialogWindow } from "./window.ts";

const TITLES = { save: "Save as", open: "Open a file", "open-multiple": "Open files", folder: "Choose a folder" };

const saveQueues = new WeakMap<Context, Queue>();

interface SaveOptions {
  folder?: string | undefined;
  native: boolean;
}

interface Question extends Pick<DialogSetUp, "mode" | "name" | "facts"> {
  title: string;
  accept: string[];
  /** The dialog starts in the first of these folders that exists. */
  folders: (string | undefined)[];
  /** Whether the system's dialog is used where there is one. */
  native: boolean;
}

/** Shows bezel's own file dialog, in a private view, so that none of the app's pages or handlers can reach its file API. */
async function askInOwnDialog(
  host: DialogHost,
  { mode, name, facts, title, accept }: Question,
  { folder, owner }: { folder: string; owner: View | undefined },
  obsolete: Promise<unknown>,
): Promise<Choice | undefined> {
  const chosen = deferred<Choice | undefined>();
  const program = fileBrowser({ mode, name, facts, folder, home: homedir(), separator: sep }, accept, chosen.resolve);
  await using window = await openDialogWindow(
    host,
    { entry: fileDialog, title, program },
    { width: 700, height: facts ? 600 : 500, owner },
  );
  return await Promise.race([chosen.promise, window.closed.then(ignore), obsolete.then(ignore)]);
}

/** Shows a file dialog. It closes when `obsolete` resolves, which means that its answer is no longer wanted. */
async function ask(
  host: DialogHost,
  view: View,
  question: Question,
  obsolete: Promise<unknown>,
): Promise<Choice | undefined> {
  const { name: appName, hasUser } = homeOf(view.context);
  const { folders, facts, mode, native } = question;
  const candidates = [...folders, (await readSettings(appName)).folder, downloadsFolder()];
  const exists = await Promise.all(candidates.map((each) => each && isFolder(each)));
  const folder = resolve(candidates.find((_, index) => exists[index]) ?? homedir());
  const paths = native ? await askSystem(view, { ...question, folder }, obsolete) : "missing";
  // An owned window closes with its owner, but a download outlives its view.
  const owner = hasUser() && !facts ? view : undefined;
  const choice =
    paths === "missing"
      ? await askInOwnDialog(host, question, { folder, owner }, obsolete)
      : paths && { paths, encoding: facts?.encoding ?? "", undo: true };
  const [path] = choice?.paths ?? [];
  // A failure to save the settings is ignored, so that the user still gets the file.
  if (path) await rememberFolder(appName, mode === "folder" ? path : dirname(path)).catch(ignore);
  return choice;
}

export async function chooseFiles(view: View, options: ChooseFilesOptions): Promise<string[] | undefined> {
  checkKinds(options, { name: "string", title: "string", folder: "string", native: "boolean" });
  const { mode, name = "", accept = [], folder, native = true } = options;
  checkRequiredOneOf("mode", mode, Object.keys(TITLES));
  check(
    Array.isArray(accept) && accept.every((rule) => typeof rule === "string"),
    "accept",
    "a list of extensions and types",
    accept,
  );
  await using host = await dialogHost(view);
  const start =
    isAbsolute(name) && (await isFolder(name))
      ? { folders: [name, folder], name: "" }
      : { folders: [isAbsolute(name) ? dirname(name) : undefined, folder], name: basename(name) };
  const question = { mode, title: options.title ?? TITLES[mode], accept, native, facts: undefined, ...start };
  return (await ask(host, view, question, view.closed))?.paths;
}

/**
 * Asks where to save a download, and then shows its progress. An app shows one save dialog at a time, because a page
 * may start any number of downloads.
 */
export function save(
  view: View,
  download: Download,
  options: SaveOptions = { native: true },
): Promise<SaveTarget | undefined> {
  const { app } = homeOf(view.context);
  const queue = saveQueues.get(app) ?? new Queue();
  saveQueues.set(app, queue);
  return queue.run(() => (download.state === "pending" ? saveNow(view, download, options) : undefined));
}

async function saveNow(
  view: View,
  download: Download,
  { folder, native }: SaveOptions,
): Promise<SaveTarget | undefined> {
  const { name: appName } = homeOf(view.context);
  const { type = "application/octet-stream", encoding = "", modified, total: length, suggestedName: name } = download;
  const types = [...new Set([type, ...(await readSettings(appName)).types])].map((each): [string, string] => [
    each,
    usualExtension(each) ?? "",
  ]);
  const facts = { type, types, encoding, modified, length };
  const host = await dialogHost(view);
  let choice: Choice | undefined;
  try {
    const question = { title: TITLES.save, name, accept: [], folders: [folder], native, facts };
    choice = await ask(host, view, { mode: "save", ...question }, download.finished);
  } catch (error) {
    if (!isGone(error)) throw error;
  } finally {
    void Promise.resolve(choice && showProgress(host, download, basename(choice.paths[0] ?? "")))
      .catch(ignore)
      .finally(() => host[Symbol.asyncDispose]());
  }
  return (
    choice && {
      path: choice.paths[0] as string,
      keepEncoding: !choice.undo,
      ...(choice.encoding !== encoding && { encoding: choice.encoding }),
    }
  );
}

/** Shows bezel's own save dialog for each download, even where the system has one. It starts in `folder`, or else where it was last used. */
export function saveDialog(options: { folder?: string } = {}): Handlers {
  checkKinds(options, { folder: "string" });
  return {
    onBeforeDownload: async ({ view, download }) =>
      (await save(view, download, { folder: options.folder, native: false })) ?? "cancel",
  };
}
