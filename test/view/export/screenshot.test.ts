import sharp from "sharp";
import { expect, test } from "vitest";
import { failure, sharedApp } from "../../support/app.js";

const shared = sharedApp();
const card = (style = "") => `<div id=card style="width: 200px; height: 100px; background: red; ${style}"></div>`;
const GAP = '<div style="height: 3000px"></div>';
const pane = (html, style = "height: 100vh") => `<main style="overflow: auto; ${style}">${html}</main>`;
const BAR = '<div style="height: 50px; background: blue; position: sticky; top: 0; bottom: 0"></div>';

test.each([
  ["far down in a pane", pane(GAP + card()), 200, 100],
  ["in panes inside each other", GAP + pane(GAP + pane(card("margin: 900px"), "height: 200px") + GAP), 200, 100],
  ["under a sticky bar", pane(GAP + card() + GAP + BAR), 200, 100],
  [
    "taller than its pane",
    `<div style="height: 100vh; display: flex; flex-direction: column; overflow: hidden">${pane(GAP + card("height: 2000px"), "flex: 1")}${BAR}</div>`,
    200,
    2000,
  ],
  [
    "wider than its pane",
    `<div style="display: flex">${pane(card("width: 2000px"), "flex: 1")}<nav style="width: 99px; background: blue; position: relative"></nav></div>`,
    2000,
    100,
  ],
  [
    "fixed, in a page that is scrolled",
    `${GAP}${card("position: fixed; bottom: 0; right: 0")}<script>scrollTo(0, 900)</script>`,
    200,
    100,
  ],
  [
    "fixed, and taller than the window",
    `${GAP}${card("position: fixed; top: 20px; height: 900px")}<script>scrollTo(0, 900)</script>`,
    200,
    900,
  ],
  ["fixed, and above the window", card("position: fixed; top: -50px"), 200, 100],
  [
    "in a fixed pane",
    `${GAP + pane(GAP + card("height: 900px"), "position: fixed; inset: 50px")}<script>scrollTo(0, 900)</script>`,
    200,
    900,
  ],
  ["in a shadow tree", `<div><template shadowrootmode=open>${pane(GAP + card())}</template></div>`, 200, 100],
  ["where drawing is skipped", `${GAP}<div style="content-visibility: auto">${card()}</div>`, 200, 100],
])("an element's picture shows it %s, and the page stays as it was", async (_, html, width, height) => {
  const view = await shared.app.open(undefined, { width: 800, height: 600 });
  await view.loadHtml(`<!doctype html><body style="margin: 0">${html}`);
  const state = () =>
    view.evaluate(() => [...document.querySelectorAll("*")].map((each) => [each.scrollTop, each.style.cssText]));
  const before = await state();
  const picture = sharp(await view.screenshot({ selector: "#card" }));
  const { channels } = await picture.stats();
  expect(await picture.metadata()).toMatchObject({ width, height });
  expect([channels[0].min, channels[1].max, channels[2].max]).toEqual([255, 0, 0]);
  expect(await state()).toEqual(before);
});

test("a very tall PNG is whole, and a JPEG that would not be is refused", async () => {
  const view = await shared.app.open(undefined, { width: 1280, height: 720, scale: 2 });
  const rows = Array.from(
    { length: 250 },
    (_, row) => `<div style="height: 100px; background: rgb(${row} 0 9)"></div>`,
  );
  await view.loadHtml(`<body style="margin: 0">${rows.join("")}`);
  const column = await sharp(await view.screenshot({ fullPage: true }))
    .extract({ left: 2000, top: 0, width: 1, height: 50_000 })
    .ensureAlpha()
    .raw()
    .toBuffer();
  expect(
    column.equals(Buffer.from(Array.from({ length: 50_000 }, (_, y) => [Math.floor(y / 200), 0, 9, 255]).flat())),
  ).toBe(true);
  await expect(view.screenshot({ fullPage: true, type: "jpeg" })).rejects.toEqual(
    failure("limit", /128 million pixels/),
  );
}, 60_000);
