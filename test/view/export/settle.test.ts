import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { embedded } from "../../../src/index.ts";
import { html, sharedApp } from "../../support/app.js";
import { useDesktop } from "../../support/desktop.js";
import { colourAt, svg, textOf } from "../../support/rendering.js";
import { httpServer } from "../../support/servers.js";
import { has } from "../../support/systems.js";
import { LIBRARY_PAGES, pixelsOf, UNFINISHED_PAGES } from "../../support/unfinished-pages.js";

describe("a live view", () => {
  const shared = sharedApp();
  async function open(html, files) {
    const { origin, view } = await shared.site(embedded({ "page.html": html, ...files }));
    await view.load(`${origin}/page.html`);
    return view;
  }

  test.each(Object.entries(UNFINISHED_PAGES))("finishes %s", async (_, [html, text]) => {
    const view = await open(html, { "a.svg": svg("picture"), data: "data" });
    expect(textOf(await view.pdf())).toBe(text);
  });

  test("prints a chart as it is when it is done", async () => {
    const { html, files } = LIBRARY_PAGES["Chart.js"];
    const waiting = await open(html, files);
    const early = await (await open(html, files)).pdf();
    await expect.poll(() => waiting.evaluate("window.done"), { timeout: 20_000 }).toBe(true);
    expect(pixelsOf(early).equals(pixelsOf(await waiting.pdf()))).toBe(true);
  });

  test("waits for a module that was under way at the load event", async () => {
    const code = { headers: { "content-type": "text/javascript" } };
    const { origin, view } = await shared.site(async ({ url }) => {
      if (!url.endsWith(".js")) return html("<body onload='import(`./late.js`)'>");
      await delay(500);
      return new Response("document.body.append('module')", code);
    });
    await view.load(`${origin}/page`);
    expect(textOf(await view.pdf())).toBe("module");
  });

  test("waits for a script and a style sheet that were asked for after the load, and whose bodies are slow", async () => {
    const files = {
      "/a.js": ["text/javascript", "document.body.append('script')"],
      "/a.css": ["text/css", "body::after { content: 'sheet' }"],
    };
    for (const [path, tag, text] of [
      ["/a.js", "<script src=a.js></script>", "script"],
      ["/a.css", "<link rel=stylesheet href=a.css>", "sheet"],
    ]) {
      const [type, body] = files[path];
      const { origin } = await httpServer(({ url }, response) => {
        if (url !== path) return response.writeHead(200, { "content-type": "text/html" }).end("<body>");
        response.writeHead(200, { "content-type": type }).write(" ".repeat(5000));
        setTimeout(() => response.end(body), 600);
      });
      const view = await open("");
      await view.load(origin);
      await view.evaluate(
        `document.head.append(document.createRange().createContextualFragment(${JSON.stringify(tag)}));
        new Promise((resolve) => setTimeout(resolve, 200))`,
      );
      expect(textOf(await view.pdf())).toBe(text);
    }
  });

  test("has built-in functions that read as the browser's own", async () => {
    const view = await open("");
    expect(await view.evaluate("[fetch, Date, setTimeout, Date.toString, () => 1].map(String)")).toEqual([
      ...["fetch", "Date", "setTimeout", "toString"].map((name) => `function ${name}() { [native code] }`),
      "() => 1",
    ]);
  });

  test("has its own date, intervals, lazy elements and observers afterwards", async () => {
    const view = await open(
      `<div id=b style="height: 9000px; content-visibility: auto"></div><img id=a loading=lazy width=9 src=a.svg><script>
        let ticks = 0, sights = []; setInterval(() => ticks++, 4000); setTimeout(() => window.isLate = true, 4900);
        new IntersectionObserver((entries) => sights.push(entries.at(-1).isIntersecting)).observe(a)</script>`,
      { "a.svg": svg("picture") },
    );
    expect(textOf(await view.pdf())).toBe("picture");
    const before = Date.now();
    const state = await view.evaluate(
      "[Date.now(), performance.timeOrigin + performance.now(), ticks <= performance.now() / 4000, isLate, a.loading, b.style.contentVisibility]",
    );
    const isNow = expect.toSatisfy((time) => time > before - 200 && time < Date.now() + 200);
    expect(state).toEqual([isNow, isNow, true, true, "lazy", "auto"]);
    await expect.poll(() => view.evaluate("sights.slice(-2)")).toEqual([true, false]);
  });

  test("shows its present state in a picture of its window, and its finished state in one of its document", async () => {
    const view = await open(
      "<style>@keyframes a { from, 99% { background: blue } } html { background: red; animation: a 999s }</style>",
    );
    const pictures = [await view.screenshot(), await view.screenshot({ fullPage: true })];
    expect(await Promise.all(pictures.map((picture) => colourAt(picture, 5, 5)))).toEqual(["0000ff", "ff0000"]);
  });

  test("keeps the built-ins that are watched working as they do", async () => {
    const view = await open("<!doctype html>");
    expect(
      await view.evaluate(async () => {
        class Day extends Date {}
        const passed = await new Promise((resolve) => setTimeout((...args) => resolve(args), "1", 2, 3));
        const never = () => document.body.append("never");
        clearInterval(setTimeout(never, 4000));
        cancelAnimationFrame(requestAnimationFrame(never));
        return [
          new Day() instanceof Day,
          new Date().constructor === Date,
          +new Date(7),
          typeof Date(),
          setTimeout.name,
          passed,
        ];
      }),
    ).toEqual([true, true, 7, "string", "setTimeout", [2, 3]]);
    expect(textOf(await view.pdf())).toBe("");
  });
});

describe.runIf(has.x11)("a view in a window", () => {
  useDesktop();
  const shared = sharedApp({ offscreen: false });

  test("finishes an animation that began before it was watched", async () => {
    const { view } = await shared.site();
    await view.evaluate(`const [next, now] = [requestAnimationFrame, Date.now], start = now();
      (function draw() { const time = Math.min(now() - start, 700); document.body.textContent = time; if (time < 700) next(draw) })()`);
    expect(textOf(await view.pdf())).toBe("700");
  });
});
