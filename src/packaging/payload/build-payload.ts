import { existsSync, realpathSync } from "node:fs";
import { copyFile, mkdir, writeFile } from "node:fs/promises";
import { dirname, join, posix, relative } from "node:path";
import { BezelError } from "../../base/errors.ts";
import type { Manifest } from "../../desktop/manifest.ts";
import { type Payload, writePayload } from "../../desktop/payload.ts";
import { licencesOf } from "../licences.ts";
import { ownFile } from "../own-file.ts";
import { isWithin } from "../page-files.ts";
import { AppTrace, type PackageUse } from "./app-trace.ts";
import { startCompiler } from "./compiler.ts";
import type { System } from "./native-code.ts";
import { type NodeNeeds, nodeRequirement } from "./node-requirement.ts";
import { PackageTrace } from "./package-trace.ts";
import {
  findPackage,
  installedPackageOf,
  layOut,
  neededBy,
  type Package,
  readPackageJson,
  scopeOf,
  withSlashes,
} from "./packages.ts";
import { holdsKey } from "./private-files.ts";
import { referencesOf } from "./references.ts";
import { newEnding, rewrite } from "./rewrite.ts";
import { buildRuntime, OPTIONAL_PACKAGES } from "./runtime.ts";
import { shippedPackageJson } from "./shipped-package-json.ts";
import { checkForStrayPages } from "./stray-pages.ts";

export interface PayloadOptions {
  system: System;
  /** Whether the package will carry the running Node, or one of its version. */
  carriesNode: boolean;
  /** By their paths in URLs. */
  pages: Map<string, string>;
  /** The PNG for the app's windows. */
  icon: Uint8Array;
  /** The folder that packages are written to. */
  output: string;
  /** A folder for the files that are needed on the way. */
  work: string;
  warn(message: string): void;
  /** Runs when the files are final, and before they are hashed. */
  beforeIndex?(folder: string): Promise<void>;
}

/** Each file of a payload by its path there: its content, or the file to copy. */
export type Contents = Map<string, string | Uint8Array | { copyOf: string }>;

export interface BuiltPayload {
  payload: Payload;
  /** The licences of the packages in it. */
  licences: string;
}

/** All of a payload but bezel itself and the icon. */
interface PayloadParts {
  id: string;
  version: string;
  contents: Contents;
  main: string;
  needs: NodeNeeds;
  traces: PackageTrace[];
  /** The files of bezel that it imports. */
  imported: Set<string>;
}

export const ICON = "_icon.png";
/** The keys of "bezel" that only packaging reads. */
const FOR_PACKAGING = ["files", "signing"];

/** A module that is imported from above the app's folder stays within the payload. */
const pathWithin = (folder: string, file: string): string =>
  withSlashes(relative(folder, file)).replace(/(?<=^|\/)\.\.(?=\/|$)|^\w:/g, "_up");

async function traceApp(manifest: Manifest, { output, pages, warn }: PayloadOptions): Promise<AppTrace> {
  const compiler = await startCompiler(realpathSync(manifest.root));
  try {
    const trace = new AppTrace(manifest, compiler, output);
    await trace.run();
    for (const [file, user] of trace.outside)
      throw new BezelError(
        "bad-argument",
        `${trace.nameOf(user)} reads ${file}, which is outside the app's folder. Move it into ${trace.root}.`,
      );
    checkForStrayPages(trace, pages, manifest.routes);
    for (const warning of trace.warnings) warn(warning);
    return trace;
  } finally {
    await compiler.close();
  }
}

/** The optional packages of bezel's that the app has asked for. On Windows, bezel calls the system through koffi. */
export async function optionalUses({ app, ofBezel }: PackageTrace, { os }: System): Promise<PackageUse[]> {
  const wanted = ofBezel.size > 0 ? OPTIONAL_PACKAGES.filter((name) => neededBy(app.json).includes(name)) : [];
  const uses: PackageUse[] = [];
  const importer = join(app.folder, "package.json");
  for (const name of os === "win32" ? new Set([...wanted, "koffi"]) : wanted) {
    const from = neededBy(app.json).includes(name) ? importer : ownFile("package.json");
    const folder = findPackage(name, from);
    if (!folder) throw new BezelError("unsupported", `The app needs the package ${name}. Run "npm install ${name}".`);
    const { modules } = await referencesOf(from.replace(/json$/, "js"), `require("${name}"); import("${name}");`, []);
    uses.push({ name, folder, importer, files: (modules.get(name) ?? []).map((file) => realpathSync(file)) });
  }
  return uses;
}

/** The traced files at their places, with each package.json that applies to one. Also returns the entry's place. */
function placeFiles(trace: AppTrace, packages: PackageTrace): { contents: Contents; main: string } {
  const places = new Map<Package, string[]>();
  for (const [place, home] of layOut(packages.app, packages.packages.values()))
    places.set(home, [...(places.get(home) ?? []), place]);
  const placesOf = (file: string, home = packages.homeOf(file)): string[] =>
    (places.get(home) ?? []).map((place) => posix.join(place, pathWithin(home.folder, file)));
  const placeOf = (file: string): string => placesOf(trace.modules.get(file)?.runnableFile ?? file)[0] ?? "";

  const contents: Contents = new Map();
  const scopes = new Map([...places.keys()].map((home) => [home.folder, home]));
  const put = (file: string, content: string | { copyOf: string }, home = packages.homeOf(file)): void => {
    for (const place of placesOf(file, home)) contents.set(place, content);
    const scope = scopeOf(file);
    if (scope && (home === packages.app || isWithin(home.folder, scope))) scopes.set(scope, home);
  };
  for (const [file, home] of packages.files) put(file, { copyOf: file }, home);
  for (const file of trace.assets) put(file, { copyOf: file });
  /** For each scope, its modules' new paths by their old ones. */
  const renamedIn = new Map<string | undefined, Map<string, string>>();
  for (const module of trace.modules.values()) {
    const scope = scopeOf(module.file);
    renamedIn.set(scope, (renamedIn.get(scope) ?? new Map()).set(module.file, module.runnableFile));
    const code = rewrite(module, trace, placeOf, placesOf(module.file)[0] ?? "");
    put(module.runnableFile, code === module.code ? { copyOf: module.file } : code);
  }
  for (const [folder, home] of scopes) {
    const file = join(folder, "package.json");
    if (!existsSync(file)) continue;
    const renamed = renamedIn.get(folder) ?? new Map<string, string>();
    const { main, exports, imports } = JSON.parse(shippedPackageJson(folder), (_, value) =>
      typeof value === "string" ? value.replace(/\.\w+$/, (ending) => newEnding(value, renamed) ?? ending) : value,
    );
    const isPublished = home !== packages.app && installedPackageOf(file) && renamed.size === 0;
    put(file, isPublished ? { copyOf: file } : shippedPackageJson(folder, { main, exports, imports }), home);
  }
  return { contents, main: placeOf(trace.entry) };
}

async function writeContents(folder: string, contents: Contents): Promise<void> {
  for (const [place, content] of contents) {
    const path = join(folder, place);
    await mkdir(dirname(path), { recursive: true });
    if (typeof content === "object" && "copyOf" in content) await copyFile(content.copyOf, path);
    else await writeFile(path, content);
  }
}

/** Adds bezel and the icon to a payload, and writes it with its index. */
export async function finishPayload(
  folder: string,
  { id, version, contents, main, needs, traces, imported }: PayloadParts,
  { system, carriesNode, icon, warn, beforeIndex }: Omit<PayloadOptions, "pages">,
): Promise<BuiltPayload> {
  const node = nodeRequirement(needs, carriesNode);
  if (needs.boundAddon && !carriesNode)
    warn(`${needs.boundAddon} is compiled for this major version of Node, so the package will run on no other.`);
  const runtime = await buildRuntime(imported, system);
  for (const [name, content] of runtime.files) contents.set(`node_modules/bezel/${name}`, content);
  contents.set(ICON, icon);
  await writeContents(folder, contents);
  await beforeIndex?.(folder);

  const cpu = traces.some(({ hasNativeCode }) => hasNativeCode) ? system.cpu : "any";
  const inRuntime = runtime.sources.flatMap((file) => installedPackageOf(file) ?? []);
  const licensed = traces.flatMap(({ app, packages }) => [...packages.values(), app]).flatMap(({ uses }) => [...uses]);
  return {
    payload: writePayload(folder, { name: id, version, node, main, system: `${system.os}-${cpu}` }),
    licences: licencesOf([...inRuntime, ...licensed.map(([name, used]) => ({ name, folder: used.folder }))]),
  };
}

/** Writes a folder that a plain Node can run, laid out as the app's sources are. */
export async function buildPayload(manifest: Manifest, folder: string, options: PayloadOptions): Promise<BuiltPayload> {
  const { system, warn } = options;
  const trace = await traceApp(manifest, options);
  const packages = new PackageTrace(trace, system, options.work);
  await packages.add(trace.uses);
  await packages.add(await optionalUses(packages, system));
  packages.chooseLibraries();
  const boundAddon = packages.boundAddon && trace.nameOf(packages.boundAddon);
  const builtins = new Map([...trace.builtins].map(([name, file]) => [name, trace.nameOf(file)]));
  const needs = { engines: manifest.engines, builtins, boundAddon };

  const { contents, main } = placeFiles(trace, packages);
  const pages = pathWithin(manifest.root, manifest.pages);
  for (const [name, file] of options.pages) {
    const place = `${pages}/${name}`;
    if (contents.has(place)) continue;
    if (holdsKey(file))
      warn(`${place} is left out, because it holds a private key. To ship it, list it in "bezel.files".`);
    else contents.set(place, { copyOf: file });
  }
  const { bezel: given } = readPackageJson(trace.root);
  const settings = Object.entries(given ?? {}).filter(([key]) => !FOR_PACKAGING.includes(key));
  const bezel = { ...Object.fromEntries(settings), entry: main, pages, icon: ICON };
  contents.set(
    "package.json",
    JSON.stringify({ ...JSON.parse(contents.get("package.json") as string), bezel }, null, 2),
  );
  const parts = { ...manifest, contents, main, needs, traces: [packages], imported: packages.ofBezel };
  return await finishPayload(folder, parts, options);
}
