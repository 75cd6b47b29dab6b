// Invoices with a script to PDFs, as the suite `rendering` prints those without.
import { withScript } from "../invoice.js";
import { rateOf, startBezel, startPuppeteer, target } from "./rendering.js";

/** bezel draws frames for a page that observes a size, and none for one whose script only changes the document. */
const withObserver = (html) =>
  `${withScript(html)}<script>new ResizeObserver(() => {}).observe(document.body)</script>`;

const starters = {
  context: () => startBezel("context"),
  document: () => startBezel("document"),
  puppeteer: () => startPuppeteer(),
};

export const contenders = [...Object.keys(starters), "context, frames", "document, frames"];
export const figures = {
  rate: { label: "PDFs a second" },
  cpu: { label: "CPU of the process tree, ms a PDF" },
  context: target("Default isolation", "context", "puppeteer", 1.1),
  document: target('isolation: "document"', "document", "puppeteer", 3.5),
  contextWithFrames: target("Default isolation, a script that needs frames", "context, frames", "puppeteer", 1.1),
  documentWithFrames: target('"document", a script that needs frames', "document, frames", "puppeteer", 3.5),
};

export async function measure(contender) {
  const [name, needsFrames] = contender.split(", ");
  const { lanes, close } = await starters[name]();
  const scripted = needsFrames ? withObserver : withScript;
  return rateOf({ lanes: lanes.map((render) => (html) => render(scripted(html))), close });
}
