import { readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { globSync } from "glob";
import satisfies from "semver/functions/satisfies.js";
import { BezelError } from "../../base/errors.ts";
import { isWithin } from "../page-files.ts";
import type { AppTrace, PackageUse } from "./app-trace.ts";
import { fetchBuild, inspectLibrary, isNamedFor, NATIVE_FILE, type System, suits } from "./native-code.ts";
import {
  findPackage,
  installedPackageOf,
  neededBy,
  type Package,
  packageNameOf,
  readPackageJson,
  withSlashes,
} from "./packages.ts";
import { isPrivate } from "./private-files.ts";
import { isFile, MODULE_FILE, referencesOf } from "./references.ts";

const SCRIPT = /\.[cm]?js$/;
/** A `require` or an `import` of something other than a plain string, or a `require` under another name. */
const COMPUTED_IMPORT = /(?<![\w$.])(require|import)\((?!\s*(["'][^"']*["']\s*[,)]|\)))|\bcreateRequire\(/;
const OWN_PLACE = /\b(__dirname|__filename|import\.meta\.(url|dirname|filename))\b/;
/** What a package has for its developers and its compiler. Some of it holds the build machine's paths. */
const NOT_FOR_RUNNING = [
  "**/node_modules/**",
  "{test,tests,__tests__,doc,docs,example,examples,coverage,release}/**",
  "**/{obj,obj.target}/**",
  "**/{Makefile,*.Makefile,CMakeLists.txt}",
  "**/*.{d.ts,d.mts,d.cts,map,md,c,cc,cpp,h,hh,hpp,inc,S,asm,def,gyp,gypi,mk,o,a,lib,pdb,vcxproj,log}",
];

type TracedApp = Pick<AppTrace, "root" | "assets" | "modules" | "builtins">;

/** Finds the files of installed packages that an app needs on one system. */
export class PackageTrace {
  readonly app: Package;
  /** By their folders. */
  readonly packages = new Map<string, Package>();
  readonly files = new Map<string, Package>();
  /** The files of bezel that are imported. It is not traced, because it is built for each payload. */
  readonly ofBezel = new Set<string>();
  /** An addon that only this major version of Node can load. */
  boundAddon: string | undefined;
  hasNativeCode = false;
  readonly #trace: TracedApp;
  readonly #system: System;
  readonly #work: string;
  /** The app and the packages, by the paths from the app's folder, in which Windows ignores the case of the common part. */
  readonly #homes = new Map<string, Package>();
  readonly #queue = new Map<string, Package>();
  readonly #lists = new Map<string, string[]>();
  readonly #whole = new Set<Package>();
  /** The packages that each one takes its native code from, itself included. */
  readonly #builds = new Map<Package, Package[]>();

  constructor(trace: TracedApp, system: System, work: string) {
    [this.#trace, this.#system, this.#work] = [trace, system, work];
    this.app = { folder: trace.root, json: readPackageJson(trace.root), uses: new Map() };
    this.#homes.set("", this.app);
  }

  /** The innermost package that holds a file. A file of none counts as the app's. */
  homeOf(file: string): Package {
    const folder = dirname(file);
    return this.#homes.get(relative(this.app.folder, file)) ?? (folder === file ? this.app : this.homeOf(folder));
  }

  async add(uses: PackageUse[]): Promise<void> {
    for (const use of uses) await this.#use(this.homeOf(use.importer), use);
    for (const [file, home] of this.#queue) await this.#read(file, home);
  }

  /** Takes the app's dependencies and theirs whole, without reading their code. */
  async addDependencies(except: string[]): Promise<void> {
    // A Set's iterator also visits what is added on the way.
    const users = new Set([this.app]);
    for (const user of users) {
      for (const name of neededBy(user.json).filter((each) => !except.includes(each))) {
        const folder = findPackage(name, join(user.folder, "package.json"));
        const isRequired = name in { ...user.json.dependencies } && !(name in { ...user.json.optionalDependencies });
        if (!folder && isRequired)
          throw new BezelError(
            "bad-argument",
            `Cannot find "${name}", on which ${user.folder} depends. Run "npm install".`,
          );
        if (!folder || !suits(name, readPackageJson(folder), this.#system)) continue;
        // A tool for development is often the peer of a library that the app uses.
        if (!isRequired && name in { ...this.app.json.devDependencies }) continue;
        await this.#use(user, { name, folder });
      }
      for (const used of user.uses.values()) users.add(used);
    }
  }

  /** Leaves out the libraries for other systems, and refuses a package that has an addon only for those. */
  chooseLibraries(): void {
    for (const file of this.#trace.assets) if (NATIVE_FILE.test(file)) this.files.set(file, this.homeOf(file));
    const libraries = [...this.files].filter(([file]) => NATIVE_FILE.test(file));
    for (const [file] of libraries) {
      const { fits, isBoundToAbi } = inspectLibrary(file, this.#system);
      this.hasNativeCode ||= fits;
      if (fits && isBoundToAbi) this.boundAddon = file;
      // A library of the app's own may be data to it, or be for a program that it starts.
      if (fits || (this.#trace.assets.has(file) && !file.endsWith(".node"))) continue;
      this.files.delete(file);
      this.#trace.assets.delete(file);
    }
    const parts = new Set([...this.#builds.values()].flatMap((builds) => builds.slice(1)));
    for (const [home, builds] of [[this.app, [this.app]] as const, ...this.#builds]) {
      const addons = libraries.filter(([file, owner]) => file.endsWith(".node") && builds.includes(owner));
      if (!parts.has(home) && addons[0] && !addons.some(([file]) => this.files.has(file)))
        throw this.#ofOtherAbi(addons.map(([file]) => file)) ?? this.#lacking(addons[0][0]);
    }
  }

  #ofOtherAbi(addons: string[]): BezelError | undefined {
    const addon = addons.find((file) => inspectLibrary(file, this.#system).isOfOtherAbi);
    if (!addon) return undefined;
    const command = ["npm rebuild", installedPackageOf(addon)?.name].filter(Boolean).join(" ");
    return new BezelError(
      "unsupported",
      `The native addon ${addon} was built for Electron or for another Node, and there is no build for Node ${process.versions.node}, on which the app runs. Run "${command}", and not electron-rebuild or electron-builder's install-app-deps.`,
    );
  }

  #lacking(addon: string): BezelError {
    const { os, cpu } = this.#system;
    return new BezelError(
      "unsupported",
      `The app needs the native addon ${addon}, of which there is no build for Node ${process.versions.node} on ${os}-${cpu}. Install and package it on that system, or use a library that comes with such a build.`,
    );
  }

  async #use(user: Package, { name, folder, files }: Omit<PackageUse, "importer">): Promise<void> {
    if (name === "bezel") {
      for (const file of files ?? []) this.ofBezel.add(file);
      return;
    }
    const home = this.packages.get(folder) ?? (await this.#open(folder));
    if (home !== user) user.uses.set(name, home);
    if (!files) this.#addWhole(home);
    for (const file of files ?? []) this.#addFile(file, home);
  }

  async #open(folder: string): Promise<Package> {
    const home: Package = { folder, json: readPackageJson(folder), uses: new Map() };
    this.packages.set(folder, home);
    const place = relative(this.app.folder, folder);
    if (place !== "") this.#homes.set(place, home);
    const builds = [home];
    this.#builds.set(home, builds);
    let foreign: string | undefined;
    const optional = Object.entries(home.json.optionalDependencies ?? {}).map(([name, version]) => {
      const found = findPackage(name, join(folder, "package.json"));
      return { name, version, found, json: found ? readPackageJson(found) : {} };
    });
    for (const { found, json, name } of optional) if (found && !suits(name, json, this.#system)) foreign ??= found;
    for (const { name, version, found, json } of optional) {
      const isNamed = isNamedFor(name, this.#system);
      const isInstalled = found && (json.os || json.cpu) && suits(name, json, this.#system);
      const isCurrent = isInstalled && (!isNamed || !foreign || satisfies(json.version ?? "", version));
      const source = isCurrent
        ? found
        : isNamed && foreign && (await fetchBuild(name, version, this.app.folder, this.#work));
      if (!source) continue;
      const build = this.packages.get(source) ?? (await this.#open(source));
      home.uses.set(name, build);
      builds.push(build);
      this.hasNativeCode = true;
      for (const file of this.#list(build)) this.#addFile(file, build);
    }
    const [foreignAddon] =
      foreign && builds.length === 1 ? globSync("**/*.node", { cwd: foreign, absolute: true }) : [];
    if (foreignAddon) throw this.#lacking(foreignAddon);
    // An addon is found in many ways that no tracer can follow, and may read the files beside it.
    const files = globSync("**/*.node", { cwd: folder, ignore: NOT_FOR_RUNNING }).length > 0 ? this.#list(home) : [];
    for (const file of files) if (!SCRIPT.test(file)) this.#addFile(file, home);
    return home;
  }

  #list({ folder }: Package): string[] {
    const files =
      this.#lists.get(folder) ??
      globSync("**", { cwd: folder, absolute: true, nodir: true, ignore: NOT_FOR_RUNNING }).filter(
        (file) => isFile(file) && !isPrivate(file, folder) && !this.#isOfApp(file, folder),
      );
    this.#lists.set(folder, files);
    return files;
  }

  /** A linked package may hold the app, as a library holds its example. */
  #isOfApp(file: string, folder: string): boolean {
    return isWithin(folder, this.app.folder) && isWithin(this.app.folder, file);
  }

  #addWhole(home: Package): void {
    if (this.#whole.has(home)) return;
    this.#whole.add(home);
    for (const file of this.#list(home)) this.#addFile(file, home);
  }

  /** Code that knows its own place may build a path in steps that the tracer cannot follow, as Emscripten's does. */
  #addDataFor(code: string, home: Package): void {
    const files = this.#list(home).filter((file) => basename(file) !== "package.json");
    const strings = new Set(code.match(/(?<=["'`/])[\w.-]+\.\w+(?=["'`])/g));
    const named = files.filter((file) => strings.has(basename(file)));
    const data = named.some((file) => !SCRIPT.test(file)) ? [] : files.filter((file) => !MODULE_FILE.test(file));
    for (const file of [...named, ...data]) this.#addFile(file, home);
  }

  #addFile(file: string, home: Package): void {
    if (this.files.has(file) || this.#trace.modules.has(file) || !isWithin(home.folder, file)) return;
    this.files.set(file, home);
    if (SCRIPT.test(file)) this.#queue.set(file, home);
  }

  /** A package may try for another that it does not need. It must not get one that is only for development. */
  #mayUse(user: Package, name: string): boolean {
    if ([user, this.app].some(({ json }) => neededBy(json).includes(name)) || this.app.uses.has(name)) return true;
    return (
      ![user, this.app].some(({ json }) => name in { ...json.devDependencies }) &&
      !(name in { ...user.json.peerDependenciesMeta })
    );
  }

  async #read(file: string, home: Package): Promise<void> {
    const code = readFileSync(file, "utf8");
    const isComputed = COMPUTED_IMPORT.test(code);
    if (isComputed) this.#addWhole(home);
    // A computed import may be of any package that the code names.
    const declared = this.#whole.has(home)
      ? [...neededBy(home.json), ...Object.keys(home.json.peerDependenciesMeta ?? {})]
      : [];
    const named = declared.filter((name) => ['"', "'", "`"].some((quote) => code.includes(quote + name + quote)));
    const imports = named.map((name) => `\nrequire(${JSON.stringify(name)});import(${JSON.stringify(name)});`).join("");
    const { modules, files } = await referencesOf(file, code + imports, [home.folder]);
    if (OWN_PLACE.test(code) && !this.#whole.has(home)) this.#addDataFor(code, home);
    for (const path of files)
      if (
        !isPrivate(path, home.folder) &&
        !/\/(obj\.target|node_modules)\//.test(withSlashes(path.slice(home.folder.length)))
      )
        this.#addFile(path, home);
    for (const [specifier, found] of modules) {
      if (specifier.startsWith("node:") && new RegExp(`^import\\b[^;]*["']${specifier}["']`, "m").test(code))
        this.#trace.builtins.set(specifier, file);
      for (const path of found) {
        const real = realpathSync(path);
        const { name = packageNameOf(specifier) } = (!packageNameOf(specifier) && installedPackageOf(path)) || {};
        const folder = name && findPackage(name, file);
        if (!folder || folder === home.folder) this.#addFile(real, home);
        else if (this.#mayUse(home, name) && suits(name, readPackageJson(folder), this.#system))
          await this.#use(home, { name, folder, files: [real] });
      }
    }
  }
}
