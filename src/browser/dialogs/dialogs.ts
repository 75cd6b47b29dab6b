import { homedir } from "node:os";
import { basename, dirname, isAbsolute, resolve, sep } from "node:path";
import type { ChooseFilesOptions, Download, SaveTarget } from "../../api/downloads.ts";
import type { View } from "../../api/view.ts";
import { deferred, type Queue } from "../../base/async.ts";
import { check, checkKinds, checkRequiredOneOf } from "../../base/check.ts";
import { ignore, isGone } from "../../base/errors.ts";
import { usualExtension } from "../../base/media-types.ts";
import { fileDialog } from "../../page/bundled.ts";
import type { DialogSetUp } from "../../page/dialog-types.ts";
import { downloadsFolder } from "../../view/downloads/folders.ts";
import { type Choice, fileBrowser, isFolder } from "./file-browser.ts";
import { showProgress } from "./progress-window.ts";
import { readSettings, rememberFolder } from "./settings.ts";
import { askSystem } from "./system-dialog.ts";
import { type DialogHost, type DialogWindows, openDialogWindow } from "./window.ts";

const TITLES = { save: "Save as", open: "Open a file", "open-multiple": "Open files", folder: "Choose a folder" };

/** What the dialogs of all of an app's contexts share. */
export interface AppDialogParts {
  readonly appName: string;
  /** An app shows one save dialog at a time, because a page may start any number of downloads. */
  readonly saves: Queue;
  /** Returns the app's own context. */
  appWindows(): DialogWindows;
  /** Starts a second Chromium, which an off-screen app needs in order to show a window. */
  startWindows(): Promise<DialogHost>;
}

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

/** Shows the file dialogs of one context's views. */
export class FileDialogs {
  readonly #app: AppDialogParts;
  readonly #context: DialogWindows;

  constructor(app: AppDialogParts, context: DialogWindows) {
    this.#app = app;
    this.#context = context;
  }

  get #visibleContext(): DialogWindows | undefined {
    return [this.#context, this.#app.appWindows()].find(({ hasUser }) => hasUser);
  }

  async #host(): Promise<DialogHost> {
    const running = this.#visibleContext;
    return running ? { ...running, [Symbol.asyncDispose]: async () => undefined } : await this.#app.startWindows();
  }

  /** Shows a file dialog. It closes when `obsolete` resolves, which means that its answer is no longer wanted. */
  async #ask(
    host: DialogHost,
    view: View,
    question: Question,
    obsolete: Promise<unknown>,
  ): Promise<Choice | undefined> {
    const { appName } = this.#app;
    const { folders, facts, mode, native } = question;
    const candidates = [...folders, (await readSettings(appName)).folder, downloadsFolder()];
    const exists = await Promise.all(candidates.map((each) => each && isFolder(each)));
    const folder = resolve(candidates.find((_, index) => exists[index]) ?? homedir());
    const paths = native && this.#visibleContext ? await askSystem(view, { ...question, folder }, obsolete) : "missing";
    // An owned window closes with its owner, but a download outlives its view.
    const owner = this.#context.hasUser && !facts ? view : undefined;
    const choice =
      paths === "missing"
        ? await askInOwnDialog(host, question, { folder, owner }, obsolete)
        : paths && { paths, encoding: facts?.encoding ?? "", undo: true };
    const [path] = choice?.paths ?? [];
    // A failure to save the settings is ignored, so that the user still gets the file.
    if (path) await rememberFolder(appName, mode === "folder" ? path : dirname(path)).catch(ignore);
    return choice;
  }

  async chooseFiles(view: View, options: ChooseFilesOptions): Promise<string[] | undefined> {
    checkKinds(options, { name: "string", title: "string", folder: "string", native: "boolean" });
    const { mode, name = "", accept = [], folder, native = true } = options;
    checkRequiredOneOf("mode", mode, Object.keys(TITLES));
    check(
      Array.isArray(accept) && accept.every((rule) => typeof rule === "string"),
      "accept",
      "a list of extensions and types",
      accept,
    );
    await using host = await this.#host();
    const start =
      isAbsolute(name) && (await isFolder(name))
        ? { folders: [name, folder], name: "" }
        : { folders: [isAbsolute(name) ? dirname(name) : undefined, folder], name: basename(name) };
    const question = { mode, title: options.title ?? TITLES[mode], accept, native, facts: undefined, ...start };
    return (await this.#ask(host, view, question, view.closed))?.paths;
  }

  /** Asks where to save a download, and then shows its progress. */
  save(view: View, download: Download, options: SaveOptions = { native: true }): Promise<SaveTarget | undefined> {
    return this.#app.saves.run(() =>
      download.state === "pending" ? this.#saveNow(view, download, options) : undefined,
    );
  }

  async #saveNow(view: View, download: Download, { folder, native }: SaveOptions): Promise<SaveTarget | undefined> {
    const { appName } = this.#app;
    const { type = "application/octet-stream", encoding = "", modified, total: length, suggestedName: name } = download;
    const types = [...new Set([type, ...(await readSettings(appName)).types])].map((each): [string, string] => [
      each,
      usualExtension(each) ?? "",
    ]);
    const facts = { type, types, encoding, modified, length };
    const host = await this.#host();
    let choice: Choice | undefined;
    try {
      const question = { title: TITLES.save, name, accept: [], folders: [folder], native, facts };
      choice = await this.#ask(host, view, { mode: "save", ...question }, download.finished);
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
}
