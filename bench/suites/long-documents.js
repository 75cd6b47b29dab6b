// Whether time and memory grow no faster than a document: a report with a table of contents, and Markdown.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expectEqual, timed } from "../measure.js";
import { readWith } from "../pdf-tools.js";
import { treeMegabytes } from "../process-tree.js";
import { makeSite } from "../site.js";

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const PARAGRAPH = "The quarter closed with orders up in each region, and with costs as they were planned. ".repeat(6);
const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);

function report(pages) {
  const links = numbers(pages).map((n) => `<a href="#part${n}">Part ${n}</a>`);
  const parts = numbers(pages).map((n) => `<h1 id="part${n}">Part ${n}</h1>${`<p>${PARAGRAPH}</p>`.repeat(5)}`);
  return `<!doctype html><style>h1 { break-before: page } a { display: block }
    a::after { content: " on page " target-counter(attr(href), page) }</style>${links.join("")}${parts.join("")}`;
}

function markdown(megabytes) {
  const section = (n) =>
    `## Part ${n}\n\n${PARAGRAPH}\n\n- **One** item\n- A [link](#part-${n})\n\n| A | B |\n|-|-|\n| ${n} | \`x\` |\n\n`;
  return numbers(Math.round((megabytes * 1e6) / section(1000).length))
    .map(section)
    .join("");
}

const documents = {
  "100 pages": () => ["a.html", report(100), /Part 100 on page 10\d/],
  "1000 pages": () => ["a.html", report(1000), /Part 1000 on page 10\d\d/],
  "0.5 MB": () => ["a.md", markdown(0.5), /Part 1\s/],
  "5 MB": () => ["a.md", markdown(5), /Part 1\s/],
};

export const contenders = Object.keys(documents);
export const rounds = 3;
const growth = (label, key, of, peer) => ({ key, label, of, peers: [peer], shows: [peer, of], atMost: 10 });
export const figures = {
  reportTime: growth("A report with contents, ms", "time", "1000 pages", "100 pages"),
  reportMemory: growth("Its peak memory, MB", "memory", "1000 pages", "100 pages"),
  markdownTime: growth("Markdown, ms", "time", "5 MB", "0.5 MB"),
  markdownMemory: growth("Its peak memory, MB", "memory", "5 MB", "0.5 MB"),
};

export async function measure(contender) {
  const [name, text, expected] = documents[contender]();
  const cwd = makeSite({ [name]: text });
  let memory = 0;
  const sampling = setInterval(() => {
    memory = Math.max(memory, treeMegabytes());
  }, 250);
  const time = await timed(() =>
    promisify(execFile)(process.execPath, [CLI, "pdf", name, "--timeout", "600"], { cwd }),
  );
  clearInterval(sampling);
  expectEqual(
    expected.test(await readWith("pdftotext", ["-l", "40", "-", "-"], readFileSync(join(cwd, "a.pdf")))),
    true,
  );
  return { time, memory };
}
