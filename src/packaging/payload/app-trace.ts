import { existsSync, realpathSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { basename, dirname, extname, join, relative, resolve } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import type { Loader } from "esbuild";
import { globSync } from "glob";
import { BezelError } from "../../base/errors.ts";
import type { Manifest } from "../../desktop/manifest.ts";
import { isWithin } from "../page-files.ts";
import type { Compiler } from "./compiler.ts";
import { findPackage, installedPackageOf, neededBy, packageNameOf, readPackageJson, withSlashes } from "./packages.ts";
import { isPrivate } from "./private-files.ts";
import { PROBE_IMPORTS, probesOf } from "./probes.ts";
import { isFile, MODULE_FILE, type References, referencesOf } from "./references.ts";
import { shippedPackageJson } from "./shipped-package-json.ts";
import { type Import, NEEDS_COMPILING, SourceModule, tryParse } from "./source-module.ts";

/** How surely the app loads a file: a computed path may lead to it, a path names it, or the program imports it. */
const [POSSIBLE, NAMED, IMPORTED] = [1, 2, 3];

/** A use of an installed package by the app. */
export interface PackageUse {
  name: string;
  folder: string;
  importer: string;
  /** Without these, any of its files may be loaded. */
  files?: string[];
}

function loaderOf({ kind, type, takesNames }: Import, file: string): Loader | undefined {
  if (kind === "require-call") return undefined;
  if (type === "bytes") return "binary";
  if (type === "text" || (!type && file.endsWith(".txt"))) return "text";
  return file.endsWith(".json") && (!type || takesNames) ? "json" : undefined;
}

/** Finds the app's own files that its program needs, and the packages that those use. */
export class AppTrace {
  readonly root: string;
  readonly entry: string;
  readonly modules = new Map<string, SourceModule>();
  /** The files that are needed as they are. */
  readonly assets = new Set<string>();
  /** Every file that the program is made of, or that could not be made part of it. */
  readonly sources = new Set<string>();
  readonly uses: PackageUse[] = [];
  /** The modules of Node that it cannot do without, each with a file that imports it. */
  readonly builtins = new Map<string, string>();
  readonly warnings = new Set<string>();
  /** The files that it names outside its folder, each with the module that does. */
  readonly outside = new Map<string, string>();
  readonly #manifest: Manifest;
  readonly #compiler: Compiler;
  readonly #outputs: string[];
  readonly #pages: string;
  readonly #bounds: string[];
  readonly #dependencies: string[];
  readonly #levels = new Map<string, number>();
  readonly #queue = new Set<string>();

  /** `output` is the folder that packages are written to. */
  constructor(manifest: Manifest, compiler: Compiler, output = "release") {
    [this.#manifest, this.#compiler] = [manifest, compiler];
    this.root = realpathSync(manifest.root);
    this.entry = existsSync(manifest.entry) ? realpathSync(manifest.entry) : manifest.entry;
    this.#outputs = ["release", relative(manifest.root, resolve(manifest.root, output))]
      .map((name) => join(this.root, name))
      .filter((folder) => !isWithin(folder, this.entry));
    this.#pages = join(this.root, relative(manifest.root, manifest.pages));
    this.#bounds = [this.root];
    this.#dependencies = neededBy(readPackageJson(this.root));
  }

  async run(): Promise<void> {
    this.#need(this.entry, IMPORTED);
    if (!isFile(this.entry))
      throw new BezelError(
        "bad-argument",
        `There is no file ${this.entry}, which "bezel.entry" names. Correct the path.`,
      );
    for (const pattern of this.#manifest.files) this.#addListed(pattern);
    while (this.#queue.size > 0) {
      const visited: SourceModule[] = [];
      for (const file of this.#queue) {
        this.#queue.delete(file);
        const module = await this.#read(file);
        if (!module) continue;
        // The compiler finds all of these side by side, and remembers them for when they are followed in order.
        await Promise.all(module.imports.map(({ specifier, kind }) => this.#compiler.resolve(specifier, file, kind)));
        for (const each of module.imports) await this.#follow(each, module);
        visited.push(module);
      }
      // A path may be made with the help of an imported module, so this waits until those have been read.
      for (const module of visited) await this.#followPaths(module);
    }
  }

  /** Lists the app's files that match a pattern, without those that are private or that packaging wrote. */
  list(pattern: string): string[] {
    const ignore = ["**/node_modules/**"];
    return globSync(pattern, { cwd: this.root, absolute: true, nodir: true, ignore }).filter(
      (file) => isFile(file) && this.#mayShip(file),
    );
  }

  nameOf(file: string): string {
    return withSlashes(relative(this.root, file));
  }

  #mayShip(file: string): boolean {
    const folder = this.#bounds.find((each) => isWithin(each, file));
    return folder !== undefined && !this.#outputs.some((output) => isWithin(output, file)) && !isPrivate(file, folder);
  }

  /** A file that is only within reach of a computed path may be a test, whose imports are for development. */
  #mayUse(name: string, level: number): boolean {
    return level > POSSIBLE || name === "bezel" || this.#dependencies.includes(name);
  }

  #addListed(pattern: string): void {
    const path = resolve(this.root, pattern);
    const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
    const files = isFile(path)
      ? [path]
      : this.list(isFolder ? `${pattern.replace(/[[\]{}()*?]/g, "\\$&")}/**` : pattern);
    if (files.length === 0 || !isWithin(this.root, path))
      throw new BezelError(
        "bad-argument",
        `"bezel.files" names ${pattern}, which matches no file in ${this.root}. Correct it. A hidden file or a key needs its whole path.`,
      );
    for (const file of files) {
      this.assets.add(file);
      if (MODULE_FILE.test(file) && !NEEDS_COMPILING.test(file)) this.#need(file, POSSIBLE);
    }
  }

  #need(file: string, level: number): void {
    if (!MODULE_FILE.test(file) && (file !== this.entry || extname(file))) this.assets.add(file);
    else if (level > (this.#levels.get(file) ?? 0)) {
      this.#levels.set(file, level);
      this.#queue.add(file);
      this.sources.add(file);
    }
  }

  async #read(file: string): Promise<SourceModule | undefined> {
    try {
      this.modules.set(file, this.modules.get(file) ?? (await SourceModule.read(file, this.#compiler)));
    } catch (error) {
      // A file that is only found by its path need not be code at all.
      if (this.#levels.get(file) === IMPORTED || (this.#levels.get(file) === NAMED && NEEDS_COMPILING.test(file)))
        throw error;
      this.assets.add(file);
    }
    return this.modules.get(file);
  }

  async #follow(given: Import, { file }: SourceModule): Promise<void> {
    const { specifier, kind, isGuarded } = given;
    const level = this.#levels.get(file) ?? POSSIBLE;
    if (isBuiltin(specifier) || /^(node|data):/.test(specifier)) {
      if (level > POSSIBLE && !isGuarded && specifier.startsWith("node:")) this.builtins.set(specifier, file);
      return;
    }
    const target =
      (await this.#compiler.resolve(specifier, file, kind)) ??
      (await this.#compiler.resolve(percentDecode(specifier), file, kind));
    if (!target) {
      if (level < IMPORTED || isGuarded) return;
      const place = `${this.nameOf(file)}:${this.modules.get(file)?.lineOf(given.start)}`;
      throw new BezelError(
        "bad-argument",
        `Cannot find "${specifier}", which ${place} imports. Install the package, or correct the path.`,
      );
    }
    const name = packageNameOf(specifier);
    const folder = name && findPackage(name, file);
    const isOfPackage = name && folder && isWithin(folder, target);
    const isAllowed = () => (isOfPackage ? this.#mayUse(name, level) : this.#mayShip(target));
    if (level === POSSIBLE && !isAllowed()) return;
    const loader = loaderOf(given, target);
    if (loader) {
      this.sources.add(target);
      const content =
        basename(target) === "package.json" ? shippedPackageJson(dirname(target)) : await readFile(target);
      const code = await this.#compiler.moduleOf(Buffer.from(content), loader);
      given.replacement = `data:text/javascript;base64,${Buffer.from(code).toString("base64")}`;
    } else if (isOfPackage) {
      this.uses.push({ name, folder, importer: file, files: [target] });
      // Node runs no TypeScript in node_modules, which is where a linked package ends up.
      if (NEEDS_COMPILING.test(target)) {
        this.#bounds.push(folder);
        this.#need(target, level);
      } else if (specifier !== name && !readPackageJson(folder).exports)
        given.replacement = `${name}/${withSlashes(relative(folder, target))}`;
    } else {
      given.target = target;
      this.sources.add(target);
      if (!this.#useInstalled(target, file, level)) this.#need(target, level);
    }
  }

  /** Takes a file that a path leads to as part of its package, if it is in one. */
  #useInstalled(path: string, importer: string, level: number): boolean {
    const installed = installedPackageOf(path);
    if (!installed || installed.folder === installedPackageOf(importer)?.folder) return false;
    const { name, folder } = installed;
    if (this.#mayUse(name, level))
      this.uses.push({ name, folder: realpathSync(folder), importer, files: [realpathSync(path)] });
    return true;
  }

  async #followPaths(module: SourceModule): Promise<void> {
    const { file, texts, computedImports } = module;
    const isOpen = computedImports.some(({ prefix }) => !prefix);
    const probes = probesOf(module, this.modules);
    const codeOf = (home: SourceModule): string =>
      `${home.code}\n${PROBE_IMPORTS}${[...(probes.get(home) ?? [])].join("")}`;
    // A package may be named where no import is in sight, as a plug-in or a database's driver is.
    const named = texts
      .map(({ value }) => value)
      .filter((text) => this.#dependencies.includes(packageNameOf(text) ?? ""));
    const wanted = isOpen ? [...named, ...this.#dependencies] : named;
    // The tracer follows a computed `import`, but not a computed `require` that has another name.
    const paths = computedImports.flatMap(({ code, prefix }) =>
      prefix.startsWith(".") && tryParse(`import(${code})`, "module") ? code : [],
    );
    const imports = [...wanted.map((name) => JSON.stringify(name)), ...paths]
      .map((code) => `\n;import(${code});`)
      .join("");
    const found = await referencesOf(file, (probes.has(module) ? codeOf(module) : module.code) + imports, this.#bounds);
    for (const home of probes.keys())
      if (home !== module) found.files.push(...(await referencesOf(home.file, codeOf(home), this.#bounds)).files);
    this.#followModules(module, found);

    // Where a whole name is computed, it is likely to be among the module's strings.
    const loose = texts.flatMap(({ value, isJoined }) => (!isJoined && /^[^\0]{1,200}\.\w+$/.test(value) ? value : []));
    // Emscripten's code finds its WebAssembly beside itself.
    const beside = loose.filter((text) => text.endsWith(".wasm") || (isOpen && /^\.\.?\//.test(text)));
    const guessed = [
      ...found.searched.flatMap((folder) => loose.map((text) => join(folder, text))),
      ...beside.map((text) => join(dirname(file), text)),
    ].filter(existsSync);
    // TypeScript names a module by the file that it is compiled to.
    const compiled = texts
      .filter(({ value }) => /^[^\0]{1,200}\.[cm]?js$/.test(value) && !existsSync(join(dirname(file), value)))
      .map(({ value }) => join(dirname(file), value.replace(/js$/, "ts")))
      .filter(existsSync);
    const names = new Set(texts.filter(({ value }) => !/^(\/\w+){2}/.test(value)).map(({ value }) => basename(value)));
    for (const path of [...found.files, ...guessed, ...compiled].filter(isFile))
      this.#reach(path, module, names.has(basename(path)) || compiled.includes(path) ? NAMED : POSSIBLE);
    for (const path of found.outside)
      if (texts.some(({ value }) => /(^|\/)\.\.(\/|$)/.test(value)) && names.has(basename(path)))
        if (!installedPackageOf(path) && basename(path) !== "package.json" && !isPrivate(path, dirname(path)))
          this.outside.set(path, file);
    if (found.searched.length > 0 && module.reached.size === 0 && this.#manifest.files.length === 0)
      this.warnings.add(
        `${this.nameOf(file)} looks for a file whose whole name is computed. List such files in "bezel.files".`,
      );
  }

  /** Follows the imports that are computed, or are made with `createRequire` or `resolve`. */
  #followModules(module: SourceModule, found: References): void {
    const level = this.#levels.get(module.file) ?? POSSIBLE;
    const prefixes = module.computedImports.map(({ prefix }) => prefix).filter((prefix) => prefix.includes("/"));
    for (const [specifier, files] of [...found.modules, ...prefixes.map((prefix) => [prefix, undefined] as const)]) {
      const name = packageNameOf(specifier);
      const folder = name && findPackage(name, module.file);
      const isImported = module.imports.some((each) => each.specifier === specifier);
      if (!folder) found.files.push(...(isImported ? [] : (files ?? [])));
      else if (files?.length !== 0 && this.#mayUse(name, level))
        this.uses.push({
          name,
          folder,
          importer: module.file,
          ...(files && { files: files.map((each) => realpathSync(each)) }),
        });
    }
  }

  #reach(path: string, module: SourceModule, sureness: number): void {
    const level = Math.min(sureness, this.#levels.get(module.file) ?? POSSIBLE);
    if (module.imports.some(({ target }) => target === path) && !NEEDS_COMPILING.test(path)) return;
    if (this.#useInstalled(path, module.file, level) || this.assets.has(path)) return;
    if (this.#mayShip(path)) {
      module.reached.add(path);
      if (isWithin(this.#pages, path)) this.assets.add(path);
      else this.#need(path, level);
    } else if (level === NAMED)
      this.warnings.add(
        `${this.nameOf(module.file)} reads ${this.nameOf(path)}, which is left out because it may be private. To ship it, list it in "bezel.files".`,
      );
  }
}
