import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { content } from "bezel";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { ORIGIN, resolveTarget } from "../../src/documents/target.ts";
import { startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";
import { isWindows } from "../support/systems.js";

test("a link to another Markdown file opens it as a page, and no link leads to a script that runs", async () => {
  const folder = folderWith({
    "docs/a.md": "[next](<../b c.md#part-two>)",
    "b c.md": "# B <b>&</b> C\n## Part two\n[page](page.html)",
    "page.html": "<title>inert</title><script>document.title = 'ran'</script>",
  });
  const app = await startApp();
  const { url, provider } = await resolveTarget(join(folder, "docs/a.md"), {});
  app.serve(ORIGIN, provider);
  const view = await app.open(url);
  await view.load(await view.evaluate("document.links[0].href"));
  expect([view.title, await view.evaluate("document.querySelector(':target').textContent")]).toEqual([
    "B & C",
    "Part two",
  ]);
  await view.load(await view.evaluate("document.links[0].href"));
  expect(view.title).toBe("inert");
});

const AWKWARD = ["café", "“€5”", "ID3 tags é", "coding: utf-8 é", `${"x".repeat(300_000)} é`];

test.each(["utf-8", "utf-16le", "utf-16be", "windows-1252"])(
  "Markdown in %s is read by its byte order mark, or by --encoding",
  async (encoding) => {
    for (const text of AWKWARD) {
      const titleOf = async (mark, flags) =>
        /<title>(.*)<\/title>/.exec(await typesetPage(iconv.encode(`${mark}# ${text}`, encoding), flags))[1];
      expect(await titleOf("", { encoding })).toBe(text);
      if (encoding !== "windows-1252") expect(await titleOf("\ufeff", {})).toBe(text);
    }
  },
);

test.each([
  [Buffer.from("# A\r\n\r\nit\x92s\r\nfine", "latin1"), {}, /^Line 3 of index.md is not valid UTF-8 text/],
  [Buffer.concat([Buffer.from("\ufffd\ré\r"), Buffer.of(0xc3)]), {}, /^Line 3 /],
  [Buffer.from("# No mark", "utf16le"), {}, /^Line 1 .*UTF-8/],
  [Buffer.of(0x0a, 0x82, 0x0a), { encoding: "sjis" }, /^Line 2 of index.md is not valid Shift_JIS/],
  ["text", { encoding: "klingon" }, /no encoding klingon/],
  [Buffer.alloc(6 * 2 ** 20 + 1, "a"), {}, /over the limit of 6 MiB/],
])("Markdown that cannot be read is refused, and not guessed at (%#)", async (bytes, flags, message) => {
  await expect(typesetPage(bytes, flags)).rejects.toThrow(message);
});

test("a table of contents lists three levels below the title, where it is asked for", async () => {
  const text = "# Title\n\nIntro\n\n## A [b](c)[^1]\n### A b\n#### x < y\n##### Deep\n## A\n## A\n## A 1\n\n[^1]: Note";
  const entriesOf = (page) =>
    [...page.matchAll(/class="level-(\d)" href="(.*?)"><span>(.*?)</g)].map((each) => each.slice(1).join(" "));
  const entries = ["1 #a-b1 A b", "2 #a-b A b", "3 #x--y x &lt; y", "1 #a A", "1 #a-1 A", "1 #a-1-1 A 1"];
  const [flagged, marked] = [
    await typesetPage(text, { toc: true }),
    await typesetPage(text.replace("Intro", "Intro\n\n[TOC]  ")),
  ];
  expect([entriesOf(flagged), entriesOf(marked)]).toEqual([entries, entries]);
  expect([flagged, marked]).toEqual([expect.stringContaining("</h1><nav"), expect.stringContaining("Intro</p>\n<nav")]);
  expect(await typesetPage(`${text}\n\n\`\`\`\n[TOC]\n\`\`\``)).not.toMatch(/<nav|target-counter/);
});

const fenced = (language, text) => `\`\`\`${language}\n${text}\n\`\`\``;
const tableOf = (cells) =>
  `|${cells.map((_, at) => `h${at}`).join("|")}|\n|${"-|".repeat(cells.length)}\n|${cells.join("|")}|`;

async function typesetPage(markdown, flags = {}) {
  const { url, provider } = await resolveTarget(folderWith({ "index.md": markdown }), flags);
  const request = new Request(url, { headers: { "sec-fetch-mode": "navigate" } });
  return (await provider(request, { path: "index.md" })).text();
}

test("a plain document carries no script and no font", async () => {
  const page = await typesetPage("# Plain\n\nIt costs $5 at 10:30:45.\n\n```\ncode\n```");
  expect(page).toContain("script-src 'none'");
  expect(page).not.toMatch(/<script|@font-face/);
});

test("dollar signs make a formula by GitHub's rules", async () => {
  const formulas = [
    "$a_1 * b_2$",
    "($c$)",
    "x$`d`$y",
    "$$\ne\n- f\n$$",
    fenced("math", "g"),
    "*so $h^*$*",
    "$\\$1$",
    "see\n$$\ni\n+ j\n$$",
    "note[^1]\n\n[^1]: $k$",
  ];
  const texts = ["$5 and $10", "$5-$10", "5$ or 6$", "US$x$", "\\$x$", "`$x$`", "$5 for `a$`", "<code>$x$</code>"];
  const page = await typesetPage([...texts, ...formulas].join("\n\n"));
  expect([...page.matchAll(/<annotation[^>]*>(.*?)<\/annotation>/gs)].map(([, tex]) => tex.trim())).toEqual([
    "a_1 * b_2",
    "c",
    "d",
    "e\n- f",
    "g",
    "h^*",
    "\\$1",
    "i\n+ j",
    "k",
  ]);
  expect(page).not.toContain(" data-problem=");
});

test.each([
  ["Chromium", undefined],
  ["the headless shell", isWindows ? "chrome-headless-shell" : "chromium-headless-shell"],
])("the page alone shows all that GitHub does once it has loaded in %s", async (_, executable) => {
  const names = (count) => Array.from({ length: count }, (_, at) => `anOptionWithALongName${count}x${at}`);
  const page = await typesetPage(
    [
      "---\nversion: 1.10\ntags: [<b>, c]\n---",
      "# Go :rocket: `:rocket:` :constructor:",
      "> [!TIP]\n> Advice",
      "> [!TIP] is not alone",
      fenced("diff", "- old\n+ new"),
      fenced("elixir", `def ${"long ".repeat(40)}ENDOFLINE`),
      fenced("mermaid", "graph TD; First-->Second"),
      fenced("mermaid", "graph TD; -->"),
      fenced("mermaid", "sequenceDiagram\nAda->>Bob: Greeting"),
      "$\\frac{1$ and $\\href{a}{b}$",
      "<details><summary>More</summary>\n\nFolded $\\mathbb{R}$\n\n</details>",
      tableOf(names(4)),
      tableOf(names(12)),
      "- مرحبا $x+1$",
      fenced("mermaid", 'graph LR; A["$$x$$"]'),
      `<img src="data:," onerror="window.ran = true"><script>window.ran = true</script>`,
      "<!-- This comment is left open.",
    ].join("\n\n"),
  );
  const watcher = `<script>
    window.errors = [];
    addEventListener("error", ({ error }) => errors.push(error.message));
    addEventListener("load", () => window.drawnAtLoad = document.querySelectorAll(".diagram > svg").length);
  </script>`;
  const app = await startApp({ executable });
  app.serve(ORIGIN, content(page.replace("<!doctype html>", `$&${watcher}`)));
  const view = await app.open(ORIGIN);
  const shown = await view.evaluate(() => {
    const texts = (selector) => [...document.querySelectorAll(selector)].map((each) => each.textContent.trim());
    return {
      drawnAtLoad,
      errors,
      ran: "ran" in window,
      frontMatter: texts("body > table:first-child td:not(:has(table))"),
      heading: texts("h1"),
      alerts: texts(".alert p"),
      coloured: texts(".hljs-addition, .hljs-keyword"),
      sources: texts("[data-problem]"),
      direction: getComputedStyle(document.querySelector("ul")).direction,
    };
  });
  expect(shown).toEqual({
    drawnAtLoad: 2,
    errors: [
      /formula.*expected '}'/,
      /formula.*href is not allowed/,
      /Diagram 2.*Parse error/,
      /Diagram 4.*formula/,
    ].map((text) => expect.stringMatching(text)),
    ran: false,
    frontMatter: ["1.10", "<b>", "c"],
    heading: ["Go 🚀 :rocket: :constructor:"],
    alerts: ["Tip", "Advice"],
    coloured: ["+ new", "def"],
    sources: ["graph TD; -->", "\\frac{1", "\\href{a}{b}", 'graph LR; A["$$x$$"]'],
    direction: "rtl",
  });
  const input = await view.pdf();
  const words = execFileSync("pdftotext", ["-", "-"], { input, encoding: "utf8" }).split(/\s+/);
  expect(words).toEqual(
    expect.arrayContaining(["ENDOFLINE", "Second", "Greeting", "Folded", ...names(4), ...names(12)]),
  );
  expect(execFileSync("pdffonts", ["-"], { input, encoding: "utf8" })).toContain("KaTeX_AMS");
});

test("long lists, quotations, code and paragraphs are divided for printing, and look as before", async () => {
  const lines = (line) => Array.from({ length: 1100 }, (_, at) => line(at)).join("\n");
  const page = await typesetPage(
    [
      `- مرحبا\n${lines((at) => `- item ${at}`)}`,
      lines((at) => `5. step ${at}`),
      lines((at) => `> A quotation with the number ${at}\n>`),
      fenced("js", `/*\n${lines((at) => (at % 200 === 199 ? "" : `a comment of many lines, ${at}`))}\n*/`),
      `*${lines((at) => `line ${at}\\`)}\nend*`,
    ].join("\n\n"),
  );
  const app = await startApp();
  app.serve(ORIGIN, content(page));
  const view = await app.open(ORIGIN);
  const look = () =>
    view.evaluate(() => {
      const [walker, range] = [document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), new Range()];
      const words = [];
      while (walker.nextNode()) {
        const node = walker.currentNode;
        const { color, fontStyle } = getComputedStyle(node.parentElement);
        for (const { 0: word, index } of node.data.matchAll(/\d+/g)) {
          range.setStart(node, index);
          range.setEnd(node, index + word.length);
          const { x, y } = range.getBoundingClientRect();
          words.push([word, Math.round(x), Math.round(y), color, fontStyle].join());
        }
      }
      const lengths = [...document.body.querySelectorAll("*")].map(
        (box) =>
          box.childElementCount + [...box.childNodes].flatMap(({ data = "" }) => data.match(/\S\n/g) ?? []).length,
      );
      return { words, longBoxes: lengths.filter((length) => length > 1000).length };
    });
  const before = await look();
  const text = execFileSync("pdftotext", ["-layout", "-", "-"], { input: await view.pdf(), encoding: "utf8" });
  expect([before.longBoxes, await look()]).toEqual([5, { words: before.words, longBoxes: 0 }]);
  expect(text.match(/\d+\. step \d+/g).join("\n")).toBe(lines((at) => `${at + 5}. step ${at}`));
});
