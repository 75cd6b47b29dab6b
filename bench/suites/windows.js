// Real windows under Xvfb and Openbox. What is shown is read back from the X server.
import { setTimeout as delay } from "node:timers/promises";
import { processorTimeOf, startDesktop } from "../desktop.js";
import { medianOf, timed } from "../measure.js";
import { builtRelease, libraryOf } from "../release.js";

export const contenders = ["bezel", "unsandboxed", "release"];
export const figures = {
  start: { label: "Import and launch to a loaded window, ms", of: "unsandboxed", peers: ["release"], atMost: 1.05 },
  frames: { label: "A nested view's frames on the screen, a second", atLeast: 59 },
  switching: { label: "Switching tabs, until the pixels show, ms", atMost: 50 },
  framed: { label: "Idle with a frame, CPU ms a second" },
  frameless: { label: "Idle without one, CPU ms a second" },
};

const ORIGIN = "https://app.example";
const AT = { x: 100, y: 100, width: 1280, height: 720 };
const ROWS = "<p>A row of <b>some</b> text".repeat(2000);
const PAGES = {
  "": `<style>header { app-region: drag; height: 40px }</style><header></header>${ROWS}`,
  red: `<body bgcolor=#ff0000>${ROWS}`,
  blue: `<body bgcolor=#0000ff>${ROWS}`,
  frames:
    "<body><script>let n = 0; (function draw() { document.bgColor = '#' + (0x100000 + n++).toString(16); requestAnimationFrame(draw) })()</script>",
};

async function idleCost(app, options) {
  const view = await app.open(ORIGIN, { ...AT, ...options });
  await delay(3000);
  const cost = await medianOf(5, async () => {
    const before = processorTimeOf(process.pid);
    await delay(1000);
    return processorTimeOf(process.pid) - before;
  });
  await view.close();
  return cost;
}

async function framesShown(app, parent, desktop) {
  const view = await app.open(`${ORIGIN}/frames`, { parent });
  await delay(1000);
  const colours = new Set();
  const took = await timed(async () => {
    for (const end = performance.now() + 3000; performance.now() < end; await delay(2))
      colours.add(await desktop.colourAt(1000, 500));
  });
  await view.close();
  return ((colours.size - 1) * 1000) / took;
}

async function switchingTime(app, parent, desktop) {
  const tabs = [await app.open(`${ORIGIN}/red`, { parent }), await app.open(`${ORIGIN}/blue`, { parent })];
  await tabs[0].window.hide();
  const time = await medianOf(11, async (turn) => {
    // Chromium is given time to drop what it holds for the hidden tab.
    await delay(500);
    const [next, last] = turn % 2 ? [tabs[1], tabs[0]] : tabs;
    return timed(async () => {
      await next.window.show();
      await last.window.hide();
      while ((await desktop.colourAt(1000, 500)) !== (turn % 2 ? 0x0000ff : 0xff0000)) await delay(1);
    });
  });
  for (const tab of tabs) await tab.close();
  return time;
}

export async function measure(contender) {
  builtRelease();
  const desktop = await startDesktop();
  let app;
  let view;
  const start = await timed(async () => {
    const { bezel, options } = await libraryOf(contender);
    app = await bezel.launch(options);
    app.serve(ORIGIN, (_, { path }) => new Response(PAGES[path] ?? "", { headers: { "content-type": "text/html" } }));
    view = await app.open(`${ORIGIN}/empty`, AT);
  });
  const rest = contender === "bezel" && {
    frames: await framesShown(app, view, desktop),
    switching: await switchingTime(app, view, desktop),
    framed: await idleCost(app, {}),
    frameless: await idleCost(app, { frame: false }),
  };
  await app.close();
  desktop.stop();
  return { start, ...rest };
}
