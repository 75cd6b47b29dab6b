import { expectEqual } from "./measure.js";
import { readWith } from "./pdf-tools.js";

const rowsOf = (number) =>
  Array.from({ length: 20 }, (_, index) => [`Item ${index + 1}`, index + 2, ((index + number) * 3.5).toFixed(2)]);

export function invoice(number) {
  const rows = rowsOf(number).map((cells) => `<tr><td>${cells.join("<td>")}`);
  return `<!doctype html><style>body { font: 12px sans-serif } table { width: 100%; border-collapse: collapse } td { padding: 6px; border-bottom: 1px solid #ccc }</style><h1>Invoice ${number}</h1><table>${rows.join("")}</table>`;
}

/** A page with a script costs bezel more than a still one. */
export const withScript = (html) => `${html}<script>document.title = document.querySelector("h1").textContent</script>`;

/** The job for an invoice. bezel's default margin is 1 cm, and it prints backgrounds and tags unasked. */
export const jobFor = (html) => ({ source: { files: { "index.html": html } }, output: "pdf", pdf: { paper: "A4" } });

/** The same, as the options of a peer's `page.pdf`. */
export const PEER_PDF = {
  format: "A4",
  margin: { top: "1cm", right: "1cm", bottom: "1cm", left: "1cm" },
  printBackground: true,
  tagged: true,
};

/**
 * Renders invoices from number `first` on, one at a time with each of the `lanes`, for as long as `wantsMore` says so
 * of the count begun. It resolves to a map from each number to its PDF.
 */
export async function renderInvoices(lanes, first, wantsMore) {
  const pdfs = new Map();
  let begun = 0;
  await Promise.all(
    lanes.map(async (render) => {
      while (wantsMore(begun)) {
        const number = first + begun++;
        pdfs.set(number, await render(invoice(number)));
      }
    }),
  );
  return pdfs;
}

/** Fails the run unless each PDF has every word of its own invoice, and the first is one tagged sheet of A4. */
export async function checkInvoices(pdfs) {
  const [first] = pdfs.values();
  const info = await readWith("pdfinfo", ["-"], first);
  const facts = [/^Tagged: +(\w+)/m, /^Pages: +(\d+)/m, /^Page size:.*\((\w+)\)/m].map((line) => line.exec(info)?.[1]);
  expectEqual(facts.join(), "yes,1,A4");
  for (const [number, pdf] of pdfs) {
    const text = await readWith("pdftotext", ["-layout", "-", "-"], pdf);
    expectEqual(text.trim().replace(/\s+/g, " "), ["Invoice", number, ...rowsOf(number).flat()].join(" "));
  }
}
