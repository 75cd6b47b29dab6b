// The parts of the build that shorten the import of bezel, which every launch waits for.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import mime from "mime-types";

export function writeMediaTypes() {
  const text = (table) => JSON.stringify(JSON.stringify(Object.entries(table)));
  const lines = [
    "// Written by the build from the mime-types package.",
    `export const typeTable: string = ${text(mime.types)};`,
    `export const extensionTable: string = ${text(mime.extensions)};`,
  ];
  writeFileSync("src/base/bundled.ts", `${lines.join("\n")}\n`);
}

/**
 * esbuild makes a chunk for each set of entries that share code, and every `import()` is an entry. That would cut the
 * library into dozens of files, each of which Node is slow to load. So each lazy module is made to depend on all of it.
 */
export const fewChunks = {
  name: "few-chunks",
  setup(build) {
    const lazy = new Set(
      readdirSync("src", { recursive: true })
        .filter((file) => /(?<!bundled)\.ts$/.test(file))
        .map((file) => resolve("src", file))
        .flatMap((file) =>
          [...readFileSync(file, "utf8").matchAll(/\bimport\("(\.[^"]+)"\)/g)].map(([, to]) =>
            resolve(dirname(file), to),
          ),
        ),
    );
    // This entry needs only the platform, which would become a chunk of its own.
    lazy.add(resolve("src/cli/system-packages.ts"));
    build.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      lazy.has(path)
        ? { contents: `${readFileSync(path, "utf8")}import ${JSON.stringify(resolve("src/index.ts"))};`, loader: "ts" }
        : undefined,
    );
  },
};

/**
 * An `import` of one of Node's modules loads it at once, and also everything that its exports would load only when read:
 * on Node 26, `node:http` brings all of `fetch` with it. So the large modules are loaded when a name of theirs is read.
 */
export const lazyBuiltins = {
  name: "lazy-builtins",
  setup(build) {
    const filter = /^node:(fs|util|crypto|module|https?|http2|tls|zlib|dns|dns\/promises|readline|v8)$/;
    // Other people's libraries get a copy, because each module that they shared with bezel would be a chunk of its own.
    build.onResolve({ filter }, ({ path, importer }) => ({
      path,
      namespace: "lazy",
      suffix: importer.includes("node_modules") ? "?library" : "",
    }));
    // esbuild copies a module's own properties, but keeps its prototype.
    build.onLoad({ filter, namespace: "lazy" }, ({ path }) => ({
      contents: `let loaded;
        const load = () => (loaded ??= process.getBuiltinModule("${path}"));
        module.exports = Object.create(new Proxy({}, { get: (_, name) => load()[name], has: (_, name) => name in load() }));`,
    }));
  },
};
