import { readFileSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { attempt } from "../../../base/attempt.ts";
import type { PreloadScripts } from "../../../internal.ts";
import { nodeBuffer, nodeUrl, pageSide, runtime } from "../../../page/preload/bundled.ts";
import { MODULES_IN_PRELOAD } from "../../../page/preload-members.ts";
import { PRELOAD_RUNTIME, type PreloadModule, type PreloadSettings } from "../../../page/preload-settings.ts";
import { needsNode, REMOTE_MODULE } from "../../members/node-in-pages.ts";

export interface PreloadOptions {
  paths: string[];
  /** A sandboxed preload can load no other file. */
  isSandboxed: boolean;
  process: object;
}

const REQUIRE = /\brequire\s*\(\s*(["'`])([^"'`\n]+)\1\s*\)/g;
/** The calls that block, and a member of ipcRenderer with a computed name, which may be one of them. */
const MAY_BLOCK = /sendSync|getPathForFile|executeInMainWorld|executeJavaScript|getZoom|ipcRenderer\)?\s*\[/;

function syntaxErrorIn(source: string): Error | undefined {
  try {
    return void compileFunction(source);
  } catch (error) {
    return error as Error;
  }
}

function resolve(name: string, from: string, isSandboxed: boolean): PreloadModule["dependencies"][string] {
  if (isBuiltin(name))
    return {
      error:
        "A stock Chromium has no Node, so a preload has only electron, events, timers, url and buffer, with or " +
        "without nodeIntegration. Do that work in the main process, and reach it with ipcRenderer.",
    };
  if (REMOTE_MODULE.test(name)) return { error: needsNode(name).message };
  if (isSandboxed) return { error: "A sandboxed preload can load no other file. Bundle it, or set sandbox: false." };
  const path = attempt(() => createRequire(from).resolve(name));
  if (!path) return { error: `require() cannot find it from ${from}.` };
  return path.endsWith(".node") ? { error: "A native addon can run only in the main process." } : path;
}

interface Source {
  code: string;
  names: string[];
  isEsm: boolean;
  doubt?: Error;
}

/** Reads a file as the source of a function, and lists the modules that it names. */
async function read(path: string, isEntry: boolean): Promise<Source> {
  const text = readFileSync(path, "utf8")
    .replace(/^\uFEFF/, "")
    .replace(/^#!/, "//");
  const source = path.endsWith(".json") ? `module.exports = JSON.parse(${JSON.stringify(text)})` : text;
  // Chromium may know syntax that this Node does not, so it has the last word.
  const doubt = syntaxErrorIn(source);
  if (path.endsWith(".mjs") || (doubt && /^\s*(import|export)\b|[;}](import|export)\b/m.test(source))) {
    const { esmAsFunction } = await import("./esm.ts");
    return { ...esmAsFunction(source, isEntry), isEsm: true };
  }
  const names = [...source.matchAll(REQUIRE)].map(([, , name]) => name as string);
  return {
    code: `function (exports, require, module, __filename, __dirname) {${source}\n}`,
    names,
    isEsm: false,
    doubt,
  };
}

const sources = new Map<string, { stamp: string; source: Source }>();

/** As in Electron, each load runs the file as it is then. It is read and parsed again only if it has changed. */
async function currentSource(path: string, isEntry: boolean): Promise<Source> {
  const { ino, size, mtimeMs, ctimeMs } = statSync(path);
  const stamp = [isEntry, ino, size, mtimeMs, ctimeMs].join();
  const known = sources.get(path);
  const source = known?.stamp === stamp ? known.source : await read(path, isEntry);
  sources.set(path, { stamp, source });
  return source;
}

/** Makes the scripts that run these preloads. Each file is a script of its own, so that it fails and is debugged alone. */
export async function scriptsFor({ paths, isSandboxed, process }: PreloadOptions): Promise<PreloadScripts> {
  const modules: PreloadSettings["modules"] = {};
  const definitions: string[] = [];
  const files = new Set(paths);
  for (const path of files) {
    const url = pathToFileURL(path).href;
    const fail = ({ name, message }: Error): PreloadModule["failure"] => ({ name, message: `${message} (${path})` });
    try {
      const { code, names, isEsm, doubt } = await currentSource(path, paths.includes(path));
      const others = names.filter((name) => !MODULES_IN_PRELOAD.test(name));
      const dependencies = Object.fromEntries(others.map((name) => [name, resolve(name, path, isSandboxed)]));
      for (const found of Object.values(dependencies)) if (typeof found === "string") files.add(found);
      const failure = fail(doubt ?? new SyntaxError("Only the preload itself may await at its top level"));
      modules[path] = { url, isEsm, dependencies, failure };
      definitions.push(`${PRELOAD_RUNTIME}.define(${JSON.stringify(path)}, ${code})\n//# sourceURL=${url}`);
    } catch (error) {
      modules[path] = { url, isEsm: false, dependencies: {}, failure: fail(error as Error) };
    }
  }
  const mentions = (pattern: RegExp): boolean => definitions.some((code) => pattern.test(code));
  const settings: PreloadSettings = { entries: paths, modules, process, mayBlock: mentions(MAY_BLOCK) };
  const libraries = [
    mentions(/\bBuffer\b|["'`](node:)?buffer["'`]/) ? `buffer: ${nodeBuffer},` : "",
    mentions(/\(\s*["'`](node:)?url["'`]/) ? `url: ${nodeUrl},` : "",
  ];
  return {
    page: `${pageSide}()`,
    isolated: [
      `${runtime}(${JSON.stringify(settings)}, {${libraries.join("")}})`,
      ...definitions,
      `${PRELOAD_RUNTIME}.start()`,
    ],
    mayBlock: settings.mayBlock,
  };
}
