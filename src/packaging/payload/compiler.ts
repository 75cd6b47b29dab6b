import { dirname } from "node:path";
import { decode } from "@jridgewell/sourcemap-codec";
import type { BuildFailure, ImportKind, Loader, PluginBuild } from "esbuild";
import { deferred } from "../../base/async.ts";
import { BezelError } from "../../base/errors.ts";
import { loadTool } from "../../desktop/load-tool.ts";

export const TARGET = "node20.19";
/** A line break after these words, or before these operators, would end the statement. */
const NO_BREAK_AFTER = /\b(return|throw|yield|break|continue|async|using)\s*$/;
const NO_BREAK_BEFORE = /^(\+\+|--|=>|using\b)/;

/** Returns what to write before a line break so that the code means the same, or undefined if there can be none. */
function beforeBreak(before: string, after: string): string | undefined {
  if (/(?<![\w$.#])(return|throw)\s*$/.test(before)) return /^[;}]/.test(after) ? "" : " 0,";
  return NO_BREAK_AFTER.test(before) || NO_BREAK_BEFORE.test(after) ? undefined : "";
}

/**
 * Moves each token of minified code to the line and column that it has in the source. Stacks are then right with no
 * source map, which each worker and child process would have to turn on before it loads anything.
 */
function alignWithSource(code: string, mappings: string): string {
  const segmentsByLine = decode(mappings);
  const parts: string[] = [];
  let [line, column] = [0, 0];
  for (const [index, text] of code.split("\n").entries()) {
    let done = 0;
    for (const [start, , wantedLine = 0, wantedColumn = 0] of segmentsByLine[index] ?? []) {
      parts.push(text.slice(done, start));
      column += start - done;
      done = start;
      const joint =
        wantedLine > line
          ? beforeBreak(text.slice(Math.max(0, start - 12), start), text.slice(start, start + 6))
          : undefined;
      if (joint !== undefined) {
        parts.push(joint, "\n".repeat(wantedLine - line));
        [line, column] = [wantedLine, 0];
      }
      if (wantedLine !== line || wantedColumn <= column) continue;
      parts.push(" ".repeat(wantedColumn - column));
      column = wantedColumn;
    }
    parts.push(text.slice(done), "\n");
    [line, column] = [line + 1, 0];
  }
  return parts.join("");
}

/** esbuild, for one file at a time. It follows the app's tsconfig.json. */
export interface Compiler {
  /** Turns TypeScript, JSX and newer syntax into JavaScript for the oldest Node that bezel supports. */
  compile(file: string): Promise<string>;
  /** Makes an ES module of a text, of JSON or of bytes. */
  moduleOf(content: Uint8Array, loader: Loader): Promise<string>;
  /** Finds a module as a bundler does, for which the extension may be missing or be ".js" in place of ".ts". */
  resolve(specifier: string, importer: string, kind: ImportKind): Promise<string | undefined>;
  close(): Promise<void>;
}

export async function startCompiler(root: string): Promise<Compiler> {
  const { build, context, transform, formatMessages } = await loadTool("esbuild", () => import("esbuild"));
  const shared = { absWorkingDir: root, platform: "node", target: TARGET, logLevel: "silent" } as const;
  const resolver = deferred<PluginBuild>();
  const resolving = await context({
    ...shared,
    bundle: true,
    conditions: ["module-sync"],
    resolveExtensions: [".tsx", ".ts", ".jsx", ".js", ".json", ".node"],
    plugins: [{ name: "resolver", setup: resolver.resolve }],
  });
  const explain = async (cause: BuildFailure): Promise<never> => {
    if (!cause.errors) throw cause;
    const messages = await formatMessages(cause.errors, { kind: "error" });
    throw new BezelError("bad-argument", `Cannot compile the app:\n${messages.join("").trimEnd()}`, { cause });
  };
  // esbuild reads the folders on the way again for each call, and one of them may hold a thousand packages.
  const resolved = new Map<string, Promise<string | undefined>>();
  const resolveAfresh: Compiler["resolve"] = async (specifier, importer, kind) => {
    const { path, external } = await (await resolver.promise).resolve(specifier, {
      importer,
      resolveDir: dirname(importer),
      kind,
    });
    return external ? undefined : path || undefined;
  };
  return {
    async compile(file) {
      const { outputFiles } = await build({
        ...shared,
        ...(file.endsWith(".cts") && { format: "cjs" }),
        entryPoints: [file],
        outfile: "compiled.js",
        write: false,
        minifyWhitespace: true,
        legalComments: "none",
        sourcemap: "external",
        sourcesContent: false,
        supported: { "import-attributes": true },
      }).catch(explain);
      const [map = "", code = ""] = outputFiles.map(({ text }) => text);
      return alignWithSource(code, JSON.parse(map).mappings);
    },
    moduleOf: (content, loader) =>
      transform(content, { loader, format: "esm", target: TARGET, logLevel: "silent" }).then(
        ({ code }) => code,
        explain,
      ),
    resolve(specifier, importer, kind) {
      const key = JSON.stringify([specifier, dirname(importer), kind]);
      const path = resolved.get(key) ?? resolveAfresh(specifier, importer, kind);
      resolved.set(key, path);
      return path;
    },
    close: () => resolving.dispose(),
  };
}
