import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { acceptJob } from "../../src/render/accept-job.ts";
import { forUntrustedPages } from "../../src/render/options.ts";
import { Pool } from "../../src/render/pool/pool.ts";
import { kindOf } from "../../src/render/tab/html-kind.ts";
import { colourAt, page, useRenderer } from "../support/rendering.js";
import { httpServer } from "../support/servers.js";
import { pixelsOf } from "../support/unfinished-pages.js";

const png = await sharp({ create: { width: 9, height: 9, channels: 3, background: "red" } })
  .png()
  .toBuffer();
const files = { "a.png": png, "a.ttf": readFileSync(execFileSync("fc-match", ["-f", "%{file}", "monospace"])) };

/** A job whose text does not tell what its script does. */
const concealed = (script) =>
  page(`<style media=print></style><p id=a><script>eval(String.fromCharCode(${[...Buffer.from(script)]}))</script>`, {
    files,
  });

test.each([
  ["a script that only writes", page("<script>document.write(1)</script><a href=https://example.com>"), true],
  ["a style sheet of its own", page("<link rel=stylesheet href=a.css>", { files: { "a.css": "p {}" } }), true],
  ["an animation in a file", page("<link rel=stylesheet href=a.css>", { files: { "a.css": "p{animation:a}" } }), false],
  ["an observer in a file", page("<script src=a.js></script>", { files: { "a.js": "new ResizeObserver(f)" } }), false],
  ["a script of another site", page("<script src=//example.com/a.js></script>"), false],
  ["another site in its data", page(String.raw`<script>a = "https:\/\/example.com"</script>`), false],
  ["a footer of another site", page("<script></script>", { pdf: { footer: "<img src=//example.com/a>" } }), false],
  ["a dialog that it removes", page("<dialog id=d></dialog><script>d.show(); d.close(); d.remove()</script>"), false],
  ["a listener for a selection", page("<input id=i><script>i.addEventListener('select', f)</script>"), false],
  ["a packed script", page("<script>eval(atob('MQ=='))</script>"), false],
  ["a script in base64", page("<script src='data:text/javascript;base64,MQ=='></script>"), false],
  [
    "a script in UTF-16",
    page("<script src=a.js></script>", { files: { "a.js": Buffer.from("\uFEFFf()", "utf16le") } }),
    false,
  ],
  ["a selector to wait for", page("<script></script>", { readySelector: "p" }), false],
])("a job with %s is taken to be still, or not", (_, job, isStill) => {
  expect(kindOf(job).isStill).toBe(isStill);
});

describe("a job that is taken to be still", () => {
  const render = useRenderer({ isolation: "document" });

  test("gives the same sheets as one that has frames, with late data, pictures and fonts", async () => {
    const script = `setTimeout(async () => {
      a.innerHTML = await (await fetch("data")).text();
      document.fonts.ready.then(() => a.append(" " + innerWidth + " " + devicePixelRatio + " " + document.hidden));
    }, 900)`;
    const html = `<!doctype html><style>@font-face { font-family: F; src: url(a.ttf) } b { font: 3vw F; background: url(a.png?b) }
      </style><p id=a><script>${script}</script>`;
    const all = { ...files, data: "<b>Total</b> <img width=99 src=a.png>" };
    const jobs = [page(html, { files: all }), page(`<!-- canvas -->${html}`, { files: all })];
    expect(jobs.map((job) => kindOf(job).isStill)).toEqual([true, false]);
    const [still, drawn] = [await render(jobs[0]), await render(jobs[1])];
    expect(still).toMatchObject({ text: expect.stringMatching(/^Total \d+ 2 false$/), warnings: [] });
    expect(pixelsOf(still.bytes).equals(pixelsOf(drawn.bytes))).toBe(true);
  });

  test.each([
    ["asks for a frame", "requestAnimationFrame(done)"],
    ["observes a size", "new ResizeObserver(done).observe(a)"],
    ["decodes a picture", "Object.assign(new Image(), { src: 'a.png' }).decode().then(done)"],
    ["awaits an animation", "a.animate({ opacity: [0, 1] }, 900).onfinish = done"],
    [
      "sets the paper's size",
      "document.write('<style>@page { size: 400px }</style>'); matchMedia('(width < 500px)').onchange = done",
    ],
  ])("is finished if its script %s", async (_, script) => {
    const job = concealed(`const done = () => { a.textContent = "done" }; ${script}`);
    expect(kindOf(job).isStill).toBe(true);
    expect(await render(job)).toMatchObject({ text: "done", warnings: [] });
  });

  test("asks a server only once, though it starts again", async () => {
    let count = 0;
    const real = await httpServer((_, response) =>
      response.setHeader("access-control-allow-origin", "*").end(`${++count}`),
    );
    const job = concealed(`fetch("${real.origin}", { method: "POST" }).then((answer) => answer.text())
      .then((text) => new ResizeObserver(() => { a.textContent = text }).observe(a))`);
    expect(kindOf(job).isStill).toBe(true);
    expect([await render(job), count]).toMatchObject([{ text: "1", warnings: [] }, 1]);
  });

  test("leaves no storage, name or state of its history to the next", async () => {
    const look = `document.write([localStorage.a, sessionStorage.a, document.cookie, name, history.state,
      navigation.currentEntry.getState()].filter(Boolean).join(" ") || "nothing")`;
    const leaving = [
      "localStorage.a = sessionStorage.a = name = document.cookie = 'left'; history.replaceState('left', '')",
      "navigation.updateCurrentEntry({ state: 'left' })",
    ];
    for (const leave of leaving) {
      expect((await render(concealed(`${leave}; ${look}`))).text).toMatch(/left/);
      expect((await render(concealed(look))).text).toBe("nothing");
    }
  });
});

test("a job starts again if its script has done what Chromium tells of in a frame, and not otherwise", async () => {
  let tries = 0;
  const prepareContext = () => void tries++;
  await using pool = await Pool.start({
    ...forUntrustedPages({ concurrency: 1, isolation: "document" }),
    prepareContext,
  });
  const expected = {
    "document.write('<input value=a>')": 1,
    "document.write('<input id=i value=a>'); i.select()": 2,
    "document.write('<dialog id=d open></dialog>'); d.close()": 2,
    "document.write('<input autofocus>')": 2,
    "a.style.height = '2000px'; scrollTo(0, 99)": 2,
    "document.startViewTransition(() => {})": 2,
  };
  const counted = {};
  for (const script of Object.keys(expected)) {
    tries = 0;
    await pool.run(acceptJob(concealed(script)), { warnings: [], missing: [] });
    counted[script] = tries;
  }
  expect(counted).toEqual(expected);
});

describe("a tab that draws frames", () => {
  const render = useRenderer({ isolation: "document" });

  test("shows a PDF's page its whole viewport, and then takes a whole picture of the same size", async () => {
    const script = `new IntersectionObserver(([{ rootBounds, isIntersecting }]) => {
      a.textContent = [innerWidth, outerHeight > 1, visualViewport.height, rootBounds.width, isIntersecting].join(" ");
    }).observe(a)`;
    const html = `<!doctype html><body bgcolor=red><p id=a style="margin: 200px 0 0">-<script>${script}</script>`;
    const size = { width: 400, height: 300, scale: 1 };
    const ready = "a.textContent.includes('true')";
    expect((await render(page(html, { ...size, ready }))).text).toBe("400 true 300 400 true");
    const { bytes } = await render(page(html, { ...size, output: "png" }));
    expect([await sharp(bytes).metadata(), await colourAt(bytes, 399, 299)]).toMatchObject([
      { width: 400, height: 300 },
      "ff0000",
    ]);
  });
});
