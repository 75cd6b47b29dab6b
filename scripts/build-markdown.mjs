// Builds dist/markdown. The libraries are copied in, because their packages are four times the size of what is used.
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { licencesOf } from "./build-libraries.mjs";

const SOURCE = "src/documents/markdown";
const OUTPUT = "dist/markdown";
const MERMAID = "node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js";
const EMOJI_CREDIT =
  "The pictures in twemoji-colr-font are Twemoji, by Twitter, Inc. and other contributors, under CC BY 4.0 (https://creativecommons.org/licenses/by/4.0/).";

/** Each library becomes a chunk of its own, which only a document that needs it loads. */
const buildThread = () =>
  build({
    entryPoints: { thread: `${SOURCE}/thread/main.ts` },
    outdir: OUTPUT,
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
    format: "esm",
    target: "node20.19",
    external: ["node:*"],
    loader: { ".css": "text", ".svg": "text" },
  });

/** These are the scripts and style sheets that are written into a page. */
const buildInlineFiles = () =>
  build({
    entryPoints: [`${SOURCE}/page/*.ts`, `${SOURCE}/thread/math.css`, `${SOURCE}/thread/emoji.css`],
    entryNames: "[name]",
    outdir: `${OUTPUT}/inline`,
    bundle: true,
    minify: true,
    metafile: true,
    target: "chrome145",
    loader: { ".woff2": "dataurl" },
    plugins: [
      {
        name: "woff2-only",
        setup: (build) =>
          build.onLoad({ filter: /katex\.css$/ }, ({ path }) => ({
            contents: readFileSync(path, "utf8").replace(/,\s*url\([^)]*\.(woff|ttf)\) format\([^)]*\)/g, ""),
            loader: "css",
          })),
      },
    ],
  });

export async function buildMarkdown() {
  const results = await Promise.all([buildThread(), buildInlineFiles()]);
  // The HTML parser acts on these inside a script element. They occur only in literals, where the escape means the same.
  writeFileSync(`${OUTPUT}/inline/mermaid.js`, readFileSync(MERMAID, "utf8").replace(/<(?=!--|\/script)/gi, "\\x3C"));
  const files = [MERMAID, ...results.flatMap(({ metafile }) => Object.keys(metafile.inputs))];
  writeFileSync(`${OUTPUT}/LICENSES.txt`, [licencesOf(files), EMOJI_CREDIT].join("\n\n"));
}
