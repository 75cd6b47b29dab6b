import type { MarkedExtension, Token, Tokens } from "marked";
import { formulaOf } from "./formula.ts";
import { escapeHtml } from "./html.ts";

const PLAIN = ["text", "txt", "plain", "plaintext"];

async function highlighted(code: string, language: string): Promise<string> {
  let { default: library } = await import("highlight.js/lib/common");
  // The whole set of languages is six times as large as the common ones.
  if (!library.getLanguage(language)) library = (await import("highlight.js")).default;
  return library.getLanguage(language) ? library.highlight(code, { language }).value : escapeHtml(code);
}

async function blockOf(code: string, language: string): Promise<string> {
  if (language === "math") return `<p>${await formulaOf(code, true)}</p>\n`;
  if (language === "mermaid") return `<pre data-diagram>${escapeHtml(code)}</pre>\n`;
  return `<pre><code class="language-${escapeHtml(language)}">${await highlighted(code, language)}\n</code></pre>\n`;
}

/** Shows a fenced block as its language asks: as a formula, as a diagram, or as highlighted code. */
export function codeBlocks(): MarkedExtension {
  const blocks = new Map<Token, string>();
  return {
    walkTokens(token) {
      if (token.type !== "code") return undefined;
      const { text, lang = "" } = token as Tokens.Code;
      const language = /^[^\s,{]+/.exec(lang)?.[0].toLowerCase();
      if (!language || PLAIN.includes(language)) return undefined;
      return blockOf(text, language).then((html) => {
        blocks.set(token, html);
      });
    },
    renderer: { code: (token) => blocks.get(token) ?? false },
  };
}
