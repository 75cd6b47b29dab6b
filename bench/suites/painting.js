// Raw pixels at 1280x720, from a text page with one moving box and from a full-frame animation. All but the real-time
// source, which needs the full browser, are on the headless shell.
import { setTimeout as delay } from "node:timers/promises";
import { medianOf, processorTime, timed } from "../measure.js";
import { headlessShell, launchers, ON_SHELL } from "../peers.js";

export const contenders = ["bezel", "portable", "loop", "screencast"];
export const rounds = 3;

const MARK =
  "<div style=\"position:fixed;left:0;top:0;width:40px;height:40px;background:#000\" onmousedown=\"this.style.background = (this.on = !this.on) ? '#fff' : '#000'\"></div>";
const animated = (step) =>
  `<script>let n = 0; (function draw() { n++; ${step}; requestAnimationFrame(draw) })()</script>`;
const SCENES = {
  box: `<body style="font:16px serif">${"The quick brown fox jumps over the lazy dog. ".repeat(150)}<div id=b style="position:fixed;top:300px;width:60px;height:60px;background:red"></div>${MARK}${animated("b.style.left = (n * 4) % 1200 + 'px'")}`,
  full: `<body style="margin:0;height:100vh">${MARK}${animated("document.body.style.background = 'hsl(' + n * 3 + ' 80% 50%)'")}`,
};

export const figures = Object.fromEntries(
  Object.keys(SCENES).flatMap((scene) => [
    [`${scene}Rate`, { label: `${scene}: frames/s`, peers: ["loop"], atLeast: 10, orAtLeast: 59 }],
    [
      `${scene}Portable`,
      {
        label: `${scene}: the portable source against the loop`,
        key: `${scene}Rate`,
        of: "portable",
        peers: ["loop"],
        atLeast: 4,
      },
    ],
    [
      `${scene}Plain`,
      {
        label: `${scene}: and against a plain screencast`,
        key: `${scene}Rate`,
        of: "portable",
        peers: ["screencast"],
        atLeast: 1,
      },
    ],
    [`${scene}Click`, { label: `${scene}: click to pixel, ms`, peers: ["loop"], atMost: 0.2 }],
    [`${scene}Cpu`, { label: `${scene}: CPU of all processes, ms a frame` }],
  ]),
);

async function withBezel(options, html, onPixels) {
  const app = await (await import("bezel")).launch(options);
  const view = await app.open(undefined, { handlers: { onPaint: ({ pixels }) => onPixels(pixels) } });
  await view.loadHtml(html);
  return { click: () => view.input.click(20, 20), close: () => app.close() };
}

async function withPuppeteer(html, onPixels, feed) {
  const { default: sharp } = await import("sharp");
  const { page, close } = await (await launchers.puppeteer())([], ON_SHELL.puppeteer());
  await page.setContent(html);
  feed(page, async (png) => onPixels(await sharp(png).ensureAlpha().raw().toBuffer())).catch(
    () => "It ends with the browser.",
  );
  return { click: () => page.mouse.click(20, 20), close };
}

const setUps = {
  bezel: (...args) => withBezel({ offscreen: "realtime" }, ...args),
  portable: (...args) => withBezel({ offscreen: true, executable: headlessShell() }, ...args),
  loop: (...args) =>
    withPuppeteer(...args, async (page, show) => {
      for (;;) await show(await page.screenshot({ optimizeForSpeed: true }));
    }),
  screencast: (...args) =>
    withPuppeteer(...args, async (page, show) => {
      const session = await page.createCDPSession();
      session.on("Page.screencastFrame", ({ data, sessionId }) =>
        Promise.allSettled([session.send("Page.screencastFrameAck", { sessionId }), show(Buffer.from(data, "base64"))]),
      );
      await session.send("Page.startScreencast", { format: "png" });
    }),
};

export async function measure(contender) {
  const results = {};
  for (const [scene, html] of Object.entries(SCENES)) {
    let frames = 0;
    let watch;
    const { click, close } = await setUps[contender](html, (pixels) => {
      frames++;
      watch?.(pixels[1] === 255);
    });
    await delay(1500);
    const [before, cpu] = [frames, processorTime()];
    const time = await timed(() => delay(4000));
    results[`${scene}Rate`] = ((frames - before) / time) * 1000;
    results[`${scene}Cpu`] = (processorTime() - cpu) / (frames - before);
    results[`${scene}Click`] = await medianOf(11, (count) =>
      timed(
        () =>
          new Promise((seen) => {
            watch = (isWhite) => isWhite === (count % 2 === 0) && seen();
            click().catch(() => "The last may meet the close.");
          }),
      ),
    );
    await close();
  }
  return results;
}
