import warning from "@primer/octicons/build/svg/alert-16.svg";
import note from "@primer/octicons/build/svg/info-16.svg";
import tip from "@primer/octicons/build/svg/light-bulb-16.svg";
import important from "@primer/octicons/build/svg/report-16.svg";
import caution from "@primer/octicons/build/svg/stop-16.svg";
import type { MarkedExtension } from "marked";

const ICONS: Record<string, string> = { note, tip, important, warning, caution };
const MARKER = /^<p>\[!(note|tip|important|warning|caution)\] *(?:\n|<br>|(<\/p>))/i;

/** Shows a quotation whose first line is a marker such as [!NOTE] as an alert. */
export function alerts(): MarkedExtension {
  return {
    renderer: {
      blockquote({ tokens }) {
        const html = this.parser.parse(tokens);
        const [marker, name, paragraphEnd] = MARKER.exec(html) ?? [];
        if (!marker || !name) return `<blockquote>\n${html}</blockquote>\n`;
        const kind = name.toLowerCase();
        const title = `<p class="alert-title">${ICONS[kind]}${kind.replace(/^./, (first) => first.toUpperCase())}</p>`;
        return `<div class="alert ${kind}">${title}${paragraphEnd ? "" : "<p>"}${html.slice(marker.length)}</div>\n`;
      },
    },
  };
}
