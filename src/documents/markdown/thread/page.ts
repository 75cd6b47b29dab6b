import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import contentsStyle from "./contents.css";
import { escapeHtml } from "./html.ts";
import style from "./style.css";

export interface Page {
  /** The whole page, which needs no other file but the document's own pictures. */
  html: string;
  /** Its Content-Security-Policy, which is in a meta element too. */
  policy: string;
}

const POLICY =
  "default-src 'none'; img-src * data:; media-src *; font-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

const MATH = /class="katex/;
const LONG = /^[\s\S]{100000}/;
const EMOJI = /\p{Emoji_Presentation}|\uFE0F/u;

/** The files that scripts/build-markdown.mjs makes, each with what in a body calls for it. */
const STYLES = { "math.css": MATH, "emoji.css": EMOJI };
const SCRIPTS = {
  "problems.js": / data-problem=/,
  "printing.js": new RegExp(`${LONG.source}|<(table|TABLE)\\b|${MATH.source}|${EMOJI.source}`, "u"),
  "mermaid.js": /<pre data-diagram>/,
  "diagrams.js": /<pre data-diagram>/,
};

function neededBy(body: string, files: Record<string, RegExp>): string[] {
  return Object.entries(files)
    .filter(([, sign]) => sign.test(body))
    .map(([name]) => readFileSync(new URL(`inline/${name}`, import.meta.url), "utf8"));
}

/** Puts a body into a page. bezel's own scripts are allowed by their hashes, so that no other can run. */
export function pageOf(name: string, title: string | undefined, body: string): Page {
  const scripts = neededBy(body, SCRIPTS);
  const hashes = scripts.map((script) => `'sha256-${createHash("sha256").update(script).digest("base64")}'`);
  const policy = `${POLICY}; script-src ${hashes.join(" ") || "'none'"}`;
  // Page numbers make printing slower, so only a page with a table of contents asks for them.
  const contents = body.includes('<nav class="contents"') ? [contentsStyle] : [];
  // The scripts come before the body, where a comment or an element that the document leaves open would swallow them.
  const head = [
    '<!doctype html><meta charset="utf-8">',
    `<meta http-equiv="content-security-policy" content="${policy}">`,
    '<meta name="viewport" content="width=device-width">',
    `<title>${title ?? escapeHtml(name)}</title>`,
    ...[...neededBy(body, STYLES), style, ...contents].map((sheet) => `<style>${sheet}</style>`),
    ...scripts.map((script) => `<script>${script}</script>`),
  ];
  return { html: `${head.join("")}<body>${body}`, policy };
}
