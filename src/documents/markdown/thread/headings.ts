import type { MarkedExtension } from "marked";

export interface Heading {
  depth: number;
  id: string;
  /** The heading's words, as HTML with no tags. */
  text: string;
  /** Its HTML, without what a link to it must not hold: links, anchors and pictures. */
  label: string;
}

/** A formula holds its text a second time, as MathML for screen readers. */
const TAGS = /<math\b.*?<\/math>|<[^>]*>/gs;
const NOT_IN_LINK = /<\/?(a|img)\b[^>]*>| id="[^"]*"/gi;
const FOOTNOTE_MARK = /<sup><a id="footnote-ref.*?<\/sup>/g;

/** Gives headings the same anchors as on GitHub, so that links written for GitHub work, and adds each to `headings`. */
export function headingAnchors(headings: Heading[]): MarkedExtension {
  const repeats = new Map<string, number>();
  function unusedId(slug: string): string {
    let id = slug;
    for (let count = repeats.get(slug) ?? 0; repeats.has(id); id = `${slug}-${count}`) repeats.set(slug, ++count);
    repeats.set(id, 0);
    return id;
  }
  return {
    renderer: {
      heading({ tokens, depth }) {
        const html = this.parser.parseInline(tokens);
        const slug = html
          .replace(TAGS, "")
          .replace(/&#?\w+;/g, "")
          .trim()
          .toLowerCase()
          .replace(/[^\p{L}\p{M}\p{N} _-]/gu, "")
          .replaceAll(" ", "-");
        const id = unusedId(slug || "section");
        const unmarked = html.replace(FOOTNOTE_MARK, "");
        const text = unmarked.replace(TAGS, "").replaceAll("<", "&lt;");
        headings.push({ depth, id, text, label: unmarked.replace(NOT_IN_LINK, "") });
        return `<h${depth} id="${id}">${html}</h${depth}>\n`;
      },
    },
  };
}
