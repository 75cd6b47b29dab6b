// The libraries that are development dependencies are copied into dist/, because little of each package is used.
import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";

/** For each package, the imports in it that serve only features which bezel never uses. They are most of its size. */
const UNUSED = {
  x11: /^\.\/(keysyms|xserver|ext\/(apple-wm|composite|dbe|dpms|dri3|fixes|ge|glx|present|r.*|screen-saver|shm|sync|xinerama|xkb|xtest|xv))$/,
  // Drawing SVG and PNG, reading forms and writing text in the standard fonts.
  "@cantoo/pdf-lib":
    /^(html-entities|node-html-better-parser)|\/upng\/|\/(Courier|Helvetica|Times|Symbol|Zapf)[\w-]*\.compressed/,
  "@jellybrick/dbus-next": /^fast-xml-parser$/,
  // Finding addons, which bezel does itself for any system.
  "@vercel/nft": /^(@mapbox\/node-pre-gyp|bindings|node-gyp-build)$/,
  "@zip.js/zip.js": /\/zip-writer\.js$/,
  "pac-resolver": /^degenerator$/,
  "proxy-agent": /^pac-proxy-agent$/,
};

const packageFolderOf = (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file.replaceAll("\\", "/"))?.[0];

/** `kept` matches the imports that one build needs after all. */
export const withoutUnusedPartsBut = (kept) => ({
  name: "without-unused-parts",
  setup(build) {
    for (const [name, filter] of Object.entries(UNUSED))
      build.onResolve({ filter }, ({ path, importer }) =>
        packageFolderOf(importer)?.endsWith(`/${name}`) && !kept?.test(path)
          ? { path: `${name}/${path}`, namespace: "unused" }
          : undefined,
      );
    build.onLoad({ filter: /./, namespace: "unused" }, ({ path }) => ({
      contents: `const refuse = function () { throw new Error("bezel is built without ${path}"); };
        module.exports = Object.create(new Proxy({}, { get: () => refuse }));`,
    }));
  },
});

export const withoutUnusedParts = withoutUnusedPartsBut();

/** Lets CommonJS libraries work in a build of ES modules that is split into chunks. */
export const commonJsInModules = {
  name: "common-js-in-modules",
  setup(build) {
    build.onResolve({ filter: /^[^.]/ }, ({ path, kind, importer }) => {
      if (isBuiltin(path)) return kind === "require-call" ? { path, namespace: "required" } : undefined;
      const isExternal = build.initialOptions.external.some((name) => `${path}/`.startsWith(`${name}/`));
      if (kind === "dynamic-import" && !isExternal && !packageFolderOf(importer)) return { path, namespace: "library" };
      return undefined;
    });
    // An ES module has no `require`.
    build.onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule("${path}");`,
    }));
    // The chunk that esbuild makes of a CommonJS package has only a default export, where Node also finds its names.
    build.onLoad({ filter: /./, namespace: "library" }, async ({ path }) => {
      const names = Object.keys(await import(path)).filter((name) => /^(?!__esModule)\w+$/.test(name));
      return { contents: `export { ${names} } from "${path}";`, resolveDir: "." };
    });
  },
};

/** The name, version and licence of each package that one of `files` is in. */
export function licencesOf(files) {
  const texts = [...new Set(files.flatMap((file) => packageFolderOf(file) ?? []))].map((folder) => {
    const { name, version, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    const text = file
      ? readFileSync(`${folder}/${file}`, "utf8")
      : `Under the ${license} licence, by ${author?.name ?? author ?? "its authors"}.`;
    return `== ${name} ${version} ==\n\n${text}`;
  });
  return [...new Set(texts)].sort().join("\n\n");
}
