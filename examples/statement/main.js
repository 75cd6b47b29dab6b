// Prints a customer statement with a chart, a web font, a long table and a table of contents. It waits for nothing
// and gives no option but a header and a footer. It needs "npm install chart.js @fontsource/inter".
// Usage: node main.js [statement.pdf]
import { readFile, writeFile } from "node:fs/promises";
import { createRenderer } from "bezel/render";

const read = (specifier) => readFile(new URL(import.meta.resolve(specifier)));

const GOODS = ["Oak planks", "Brass hinges", "Linseed oil", "Walnut veneer", "Delivery", "Sharpening"];
const orders = Array.from({ length: 120 }, (_, index) => ({
  date: new Date(Date.UTC(2026, 0, 2 + index * 3)).toISOString().slice(0, 10),
  item: GOODS[index % GOODS.length],
  amount: 40 + ((index * index * 37) % 460),
}));

const files = {
  "orders.json": JSON.stringify(orders),
  "chart.js": await readFile(new URL("chart.umd.min.js", import.meta.resolve("chart.js"))),
  "inter.woff2": await read("@fontsource/inter/files/inter-latin-400-normal.woff2"),
  "inter-bold.woff2": await read("@fontsource/inter/files/inter-latin-700-normal.woff2"),
};
for (const name of ["index.html", "statement.js", "brand.css", "logo.svg"])
  files[name] = await read(`./template/${name}`);

const header = `<link rel="stylesheet" href="brand.css">
  <div class="letterhead"><img src="logo.svg" alt=""> <b>Example Timber</b> <span>1 Mill Lane<br>Exampletown</span></div>`;
const footer = `<link rel="stylesheet" href="brand.css">
  <div class="folio">Page <span class="pageNumber"></span> of <span class="totalPages"></span></div>`;

const output = process.argv[2] ?? "statement.pdf";
const renderer = await createRenderer();
try {
  await writeFile(output, await renderer.render({ source: { files }, output: "pdf", pdf: { header, footer } }));
  console.log(output);
} finally {
  await renderer.close();
}
