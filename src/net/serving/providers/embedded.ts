import type { FileOptions, Provider } from "../../../api/resources.ts";
import { check } from "../../../base/check.ts";
import { BezelError, codeOf } from "../../../base/errors.ts";
import { optionCheck } from "../../../base/options.ts";
import type { Source } from "../seekable.ts";
import { FileTree } from "./file-tree.ts";
import { FILE_OPTIONS, type FindFile, fileProvider } from "./files.ts";
import { isData, memorySource } from "./memory.ts";

const checkOptions = optionCheck<FileOptions>("embedded", FILE_OPTIONS);

function seaAssets(index: string): FindFile {
  const sea = process.getBuiltinModule("node:sea");
  if (!sea.isSea()) {
    throw new BezelError(
      "unsupported",
      'embedded("sea") needs a Node single executable, and this program is not one. Use directory() while developing.',
    );
  }
  const known = new Map<string, Source>();
  const asset = (key: string): Source | undefined => {
    try {
      if (!known.has(key)) known.set(key, memorySource(new Uint8Array(sea.getRawAsset(key) as ArrayBuffer)));
    } catch (error) {
      if (codeOf(error) !== "ERR_SINGLE_EXECUTABLE_APPLICATION_ASSET_NOT_FOUND") throw error;
    }
    return known.get(key);
  };
  // Node 20 cannot list the assets, so a folder is known by its index file.
  return (path) => (path === "" ? "folder" : (asset(path) ?? (asset(`${path}/${index}`) && "folder")));
}

/**
 * Serves files held in memory, by their paths, or with "sea" the assets of a Node single executable.
 * @example
 * app.serve("https://app.example/", embedded({ "index.html": "<h1>Hello</h1>" }));
 */
export function embedded(files: Record<string, string | Uint8Array> | "sea", options: FileOptions = {}): Provider {
  checkOptions(options);
  const settings = { ...options, dotFiles: options.dotFiles ?? true };
  if (files === "sea") return fileProvider(seaAssets(options.index ?? "index.html"), settings);
  check(
    typeof files === "object" && files !== null && !(Symbol.iterator in files),
    "The files",
    'an object of paths and contents, or "sea"',
    files,
  );
  const tree = new FileTree<Source>();
  for (const [name, data] of Object.entries(files)) {
    check(isData(data), `The file ${name}`, "a string or a Uint8Array", data);
    tree.add(name, memorySource(data));
  }
  return fileProvider((path) => tree.find(path), settings);
}
