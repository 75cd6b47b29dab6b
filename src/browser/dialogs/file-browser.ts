import { constants } from "node:fs";
import { access, mkdir, readdir, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, join, resolve, sep } from "node:path";
import { ignore } from "../../base/errors.ts";
import { typeByExtension } from "../../http/media-type.ts";
import type { DialogSetUp, FileDialogApi, Listing, Submission } from "../../page/dialog-types.ts";
import { safeName } from "../../view/downloads/file-name.ts";

export interface Choice extends Pick<Submission, "encoding" | "undo"> {
  paths: string[];
}

/** Resolves a path that the user typed or pasted, which may have ~, quotes or stray spaces. */
export function typedPath(folder: string, text: string): string {
  const bare = text.trim().replace(/^(["'])(.*)\1$/s, "$2");
  return resolve(folder, bare.replace(/^~(?=$|[/\\])/, homedir));
}

export async function isFolder(path: string): Promise<boolean> {
  return !!(await stat(path).catch(ignore))?.isDirectory();
}

function isAccepted(name: string, accept: string[]): boolean {
  const type = typeByExtension(name);
  return (
    accept.length === 0 ||
    accept.some((rule) => {
      const wanted = rule.toLowerCase();
      return wanted.includes("/")
        ? type.startsWith(wanted.replace(/\*(\/\*)?$/, ""))
        : name.toLowerCase().endsWith(wanted.replace(/^\*?\.?/, "."));
    })
  );
}

async function list(path: string, mode: DialogSetUp["mode"], accept: string[]): Promise<Listing> {
  const [folders, files]: [string[], string[]] = [[], []];
  for (const entry of await readdir(path, { withFileTypes: true })) {
    if (entry.name.startsWith(".")) continue;
    if (entry.isDirectory() || (entry.isSymbolicLink() && (await isFolder(join(path, entry.name)))))
      folders.push(entry.name);
    else if (mode !== "folder" && isAccepted(entry.name, accept)) files.push(entry.name);
  }
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return {
    path,
    parent: dirname(path) === path ? undefined : dirname(path),
    names: [...folders.sort(compare).map((name) => name + sep), ...files.sort(compare)],
  };
}

/** Makes the program's side of the file dialog. The dialog shows the user any error that a method throws. */
export function fileBrowser(
  setUp: DialogSetUp,
  accept: string[],
  finish: (choice: Choice | undefined) => void,
): FileDialogApi {
  const { mode } = setUp;
  return {
    setUp: () => setUp,
    list: (folder) => list(resolve(folder), mode, accept),
    cancel: () => finish(undefined),

    async makeFolder(parent, name) {
      if (safeName(name) !== name.trim().normalize("NFC") || !name.trim())
        throw new Error(`"${name}" cannot be the name of a folder.`);
      await mkdir(join(parent, name.trim()));
      return join(parent, name.trim());
    },

    async submit({ folder, text, marked, mayReplace, encoding, undo }) {
      const paths =
        mode.startsWith("open") && marked.length > 0
          ? marked.map((name) => join(folder, name))
          : [typedPath(folder, text)];
      const [path = folder] = paths;
      const stats = await stat(path).catch(ignore);
      if (stats?.isDirectory() && mode !== "folder") return { browse: path };
      if (mode === "folder" && !stats?.isDirectory()) throw new Error(`There is no folder ${path}.`);
      if (mode !== "save" && !stats) throw new Error(`There is no file ${path}.`);
      if (mode === "save") {
        const parent = /[/\\]["']?$/.test(text.trim()) ? path : dirname(path);
        if (!(await isFolder(parent))) throw new Error(`There is no folder ${parent}.`);
        await access(parent, constants.W_OK).catch(() => Promise.reject(new Error(`You may not save in ${parent}.`)));
        if (Buffer.byteLength(basename(path)) > 255) throw new Error("That name is too long.");
        if (stats && !mayReplace) return { replace: basename(path) };
      }
      finish({ paths, encoding, undo });
      return undefined;
    },
  };
}
