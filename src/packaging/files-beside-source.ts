import { isBuiltin } from "node:module";
import { BezelError } from "../base/errors.ts";
import { nativeAddonError, packageFolderOf } from "./native-addons.ts";

/** The variables that take the place of `import.meta.url` and `import.meta.filename` in a bundle. */
export const [OWN_URL, OWN_FILE] = ["__bezelProgramUrl", "__bezelProgramFile"];

// esbuild adds a number to a name that two files use.
const FOLDER_OF_SOURCE = /\b__dirname\d*\b|\bURL\d*\([^()]*, import\.meta\.url|import\.meta\.resolve\(/;
const PATH_OF_SOURCE = /fileURLToPath\d*\(import\.meta\.url|dirname\d*\(import\.meta\.filename/;
/** A module compares its own path to learn whether it is the main one, which works in a package too. */
const COMPARISON = / [!=]==? /;
const NEW_REQUIRE = /(?:([\w$]+) = )?(?:[\w$]+\.)*(createRequire\d*\(import\.meta\.\w+\))/;

/** Undoes esbuild's spelling of imported names and of `import.meta`. */
function asWritten(line: string): string {
  return line
    .trim()
    .replace(/\(0, import_\w+\.(\w+)\)/g, "$1")
    .replace(/\bimport_\w+\.(?!default\b)/g, "")
    .replace(/\bdefine_import_meta_default\b/g, "import.meta")
    .replaceAll(OWN_URL, "import.meta.url")
    .replaceAll(OWN_FILE, "import.meta.filename");
}

/** esbuild puts a comment with each file's path before its code, and has by then dropped comments and dead code. */
function linesByFile(code: string, inputs: string[]): Map<string, string[]> {
  const files = new Map(inputs.map((input): [string, string[]] => [input, []]));
  let current: string[] = [];
  for (const line of code.split("\n")) {
    if (line.startsWith("// ")) current = files.get(line.slice(3)) ?? current;
    else current.push(asWritten(line));
  }
  return files;
}

/** The modules that a file loads with a `require` of its own making, which the bundler does not follow. */
function requiredApart(lines: string[]): string[] {
  const callees = lines.flatMap((line) => NEW_REQUIRE.exec(line)?.slice(1) ?? []).filter(Boolean);
  if (callees.length === 0) return [];
  return [...lines.join("\n").matchAll(/([\w$]+(?:\(import\.meta\.\w+\))?)(?:\.resolve)?\("([^"]+)"\)/g)].flatMap(
    ([, callee = "", name = ""]) => (callees.includes(callee) && !isBuiltin(name) ? name : []),
  );
}

/** Refuses bundled code that needs a file beside its source, which a package does not have. */
export function checkForFilesBesideSource(code: string, inputs: string[], warn: (message: string) => void): void {
  for (const [file, lines] of linesByFile(code, inputs)) {
    const report = (problem: string, remedy: string): void => {
      // A library may never reach that line, and the app's author cannot change it.
      if (packageFolderOf(file)) warn(problem);
      else throw new BezelError("bad-argument", `${problem}\n${remedy}`);
    };
    const required = requiredApart(lines);
    const addon = required.find((name) => name.endsWith(".node"));
    if (addon && !packageFolderOf(file)) throw nativeAddonError(addon, file);
    if (required.length > 0)
      report(
        `${file} loads ${required.join(", ")} through createRequire, so the package will not have it.`,
        "Load it with import.",
      );
    const line = lines.find(
      (each) => FOLDER_OF_SOURCE.test(each) || (PATH_OF_SOURCE.test(each) && !COMPARISON.test(each)),
    );
    if (line)
      report(
        `${file} looks for a file beside its source, which the package will not have: ${line.slice(0, 160)}`,
        'Import the file, as in: import text from "./file.txt" with { type: "text" }. Or put it among the pages.',
      );
  }
}
