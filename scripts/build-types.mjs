// Builds dist/types: the declarations that the entries reach, with those that they take from development dependencies.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix } from "node:path";

const [EMITTED, OUTPUT] = ["dist/all-types", "dist/types"];
const IMPORT = /(?<=^(?:import|export|\}).* from ['"]|^import ['"]|^(?! *\/?\*).*\bimport\(")[^'"\n]+/gm;

/** The file that has the types of each import. It is copied, so that a user needs no package of types. */
export const COPIED_TYPES = {
  ws: "node_modules/@types/ws/index.d.mts",
  "devtools-protocol": "node_modules/devtools-protocol/types/protocol.d.ts",
  "devtools-protocol/types/protocol-mapping.js": "node_modules/devtools-protocol/types/protocol-mapping.d.ts",
};

const copyOf = (name) =>
  posix
    .basename(COPIED_TYPES[name])
    .replace(/\.d\.m?ts$/, "")
    .replace("index", name);
const declarationOf = (path) => path.replace(/(\.[jt]s)?$/, ".d.ts");

function emit() {
  const typescript = createRequire(import.meta.url).resolve("typescript/package.json");
  const tsc = join(dirname(typescript), JSON.parse(readFileSync(typescript, "utf8")).bin.tsc);
  const args = [tsc, "-p", "tsconfig.json", "--noEmit", "false", "--emitDeclarationOnly", "--outDir", EMITTED];
  return spawnSync(process.execPath, args, { stdio: "inherit" }).status ?? 1;
}

/** Returns the compiler's exit code. */
export function buildTypes(exports) {
  const status = emit();
  for (const [name, file] of Object.entries(COPIED_TYPES)) cpSync(file, `${EMITTED}/copied/${copyOf(name)}.d.ts`);
  const reached = new Set(Object.values(exports).flatMap(({ types }) => (types ? posix.relative(OUTPUT, types) : [])));
  // A Set's iterator also visits what is added on the way.
  for (const file of reached) {
    const text = readFileSync(`${EMITTED}/${file}`, "utf8").replace(IMPORT, (name) => {
      const path =
        name in COPIED_TYPES ? `./${posix.relative(posix.dirname(file), `copied/${copyOf(name)}.js`)}` : name;
      if (path.startsWith(".")) reached.add(declarationOf(posix.join(posix.dirname(file), path)));
      return path;
    });
    mkdirSync(dirname(`${OUTPUT}/${file}`), { recursive: true });
    writeFileSync(`${OUTPUT}/${file}`, text);
  }
  rmSync(EMITTED, { recursive: true });
  return status;
}
