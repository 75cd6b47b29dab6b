import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "glob";
import { attempt } from "../../base/attempt.ts";
import { BezelError, messageOf } from "../../base/errors.ts";
import { manifestIn } from "../app-folder.ts";
import { isForeign } from "../members/list.ts";
import { supportOfMembers } from "../members/support.ts";
import { checkFile, type Use } from "./check-file.ts";

export interface Finding extends Use {
  /** The path within the app's folder. */
  file: string;
}

const SOURCE = /\.([cm]?[jt]s|[jt]sx)$/;
/** The last of these are the copies of the app that "bezel package" has made. */
const APART = /(^|\/)(node_modules|test|tests|__tests__|e2e|_app|_launcher)\/|\.(d|test|spec)\.[^/]+$/;
/** Most of an app's files are for its pages, and are not worth parsing. */
const USES_ELECTRON = /(\(|from|import)\s*["'`](electron|@electron\/remote)(\/\w+)?["'`]|webPreferences|webContents/;
/** A syntax tree takes about a hundred times the memory of its source. */
const LONGEST_SOURCE = 16 * 1024 * 1024;

/** Checks files, which are given by their names in the findings. Returns undefined if none of them uses Electron. */
export function checkFiles(files: Iterable<[name: string, path: string]>): Finding[] | undefined {
  const gaps = supportOfMembers().flatMap(({ member, isLacking, limit }) =>
    (isLacking || limit) && !isForeign(member) ? member : [],
  );
  let isElectronApp = false;
  function usesIn(file: string, path: string): Use[] {
    try {
      const code = readFileSync(path, "utf8");
      if (!USES_ELECTRON.test(code)) return [];
      isElectronApp = true;
      if (code.length > LONGEST_SOURCE) throw new Error("it is larger than 16 MB");
      return checkFile(code, file, gaps);
    } catch (error) {
      return [{ line: 1, message: `This file was not checked: ${messageOf(error)}`, stops: false }];
    }
  }
  const findings = [...files]
    .filter(([file]) => SOURCE.test(file) && !APART.test(file))
    .flatMap(([file, path]) => usesIn(file, path).map((use) => ({ file, ...use })));
  if (!isElectronApp) return undefined;
  return [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()];
}

/** Lists what the app in a folder uses and bezel lacks on this system. It runs none of the app's code. */
export function checkApp(folder: string): Finding[] {
  if (!attempt(() => statSync(folder).isDirectory()))
    throw new BezelError("bad-argument", `Cannot check ${folder}: there is no such folder. Name the app's folder.`);
  // This refuses a package.json with which the app could not start.
  manifestIn(folder);
  const files = globSync("**", { cwd: folder, ignore: "**/node_modules/**", nodir: true, posix: true }).sort();
  const findings = checkFiles(files.map((file) => [file, join(folder, file)]));
  if (!findings)
    throw new BezelError("bad-argument", `No script in ${folder} uses Electron. Name the folder of an Electron app.`);
  return findings;
}
