import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { shortcuts } from "../../../src/index.ts";
import { html, newOrigin, record, sharedApp, startApp } from "../../support/app.js";
import { useDesktop, xdotool } from "../../support/desktop.js";
import { folderWith } from "../../support/files.js";
import { has } from "../../support/systems.js";
import { click, drag } from "../../support/x-client.js";

/** X's key codes, named by what a US keyboard has in each place. */
const PLACES = {
  ...{ ctrl: 37, shift: 50, alt: 64, altgr: 108, caps: 66, numlock: 77, pad0: 90, "pad+": 86, f9: 75 },
  ...{ 1: 10, 2: 11, 6: 15, 7: 16, 8: 17, 0: 19, "-": 20, "=": 21, q: 24, w: 25, e: 26, y: 29, "[": 34, "]": 35 },
  ...{ s: 39, ";": 47, z: 52, ",": 59, "/": 61 },
};
const CHORDS =
  `Control+1 Control+2 Control+0 Control+Shift+7 Control+Z Control+Y Control+S Control+Shift+S Control+Q Control+W
  Control+Plus Control+- Control+? Control+[ Control+, Control+Alt+Q Alt+Q Q E Control+num0 F9`.split(/\s+/);

describe.runIf(has.x11)("with a real keyboard and mouse", () => {
  useDesktop();
  const shared = sharedApp({ offscreen: false });
  const AT = { x: 100, y: 100, width: 600, height: 400 };
  const box = (left, top) => `style="position:fixed;left:${left}px;top:${top}px;width:100px;height:60px;border:0"`;

  async function open(body, options, app = shared.app) {
    const origin = newOrigin();
    app.serve(origin, () => html(`<!doctype html><body style="margin:0">${body}`));
    const view = await app.open(origin, { ...AT, ...options });
    await view.screenshot();
    await expect.poll(() => click(650, 450).then(() => view.evaluate("document.hasFocus()"))).toBe(true);
    return view;
  }

  test("chords work on every layout, and typing sets none off", async () => {
    const ran = [];
    await open("", { handlers: shortcuts(Object.fromEntries(CHORDS.map((name) => [name, () => ran.push(name)]))) });
    onTestFinished(() => void execFileSync("setxkbmap", ["us"]));
    for (const [layout, presses, expected] of [
      ["us", "ctrl shift =|ctrl =|ctrl pad+|ctrl shift /|ctrl /", "Control+Plus Control+Plus Control+Plus Control+?"],
      ["us", "caps|ctrl s|ctrl shift s|caps|ctrl alt q", "Control+S Control+Shift+S Control+Alt+Q"],
      ["us", "ctrl pad0|numlock|ctrl pad0|numlock|ctrl 0", "Control+num0 Control+0"],
      ["fr", "ctrl 1|ctrl 2|ctrl shift 1|ctrl 6|ctrl w", "Control+1 Control+2 Control+1 Control+- Control+Z"],
      ["fr", "ctrl shift 7|altgr e|[", "Control+Shift+7"],
      ["de", "ctrl y|ctrl z|ctrl ]|ctrl /|ctrl shift -", "Control+Z Control+Y Control+Plus Control+- Control+?"],
      ["de", "altgr q|ctrl altgr q|ctrl -|ctrl [|ctrl altgr 8|ctrl shift 7", "Control+[ Control+Shift+7"],
      ["us -variant dvorak", "ctrl ;|ctrl w|ctrl q|ctrl ,|ctrl s", "Control+S Control+, Control+W"],
      ["us -variant dvp", "ctrl|ctrl|ctrl q|ctrl ;", "Control+S"],
      ["ru", "ctrl s|ctrl shift s|ctrl [|alt q", "Control+S Control+Shift+S Control+[ Alt+Q"],
      ["gr", "ctrl s|ctrl w|ctrl q", "Control+S Control+W Control+Q"],
      ["il", "ctrl s|ctrl w|ctrl q|ctrl ,", "Control+S Control+W Control+Q Control+,"],
    ]) {
      execFileSync("setxkbmap", layout.split(" "));
      for (const press of `${presses}|f9`.split("|")) {
        const codes = press.split(" ").map((name) => String(PLACES[name]));
        await xdotool(...codes.flatMap((code) => ["keydown", code]), ...codes.reverse().flatMap((c) => ["keyup", c]));
      }
      await expect.poll(() => ran.at(-1), { message: layout }).toBe("F9");
      expect(ran.splice(0).join(" "), layout).toBe(`${expected} F9`);
    }
  });

  test("a key that an input method takes is no chord", async () => {
    const ran = [];
    const handlers = shortcuts({ Escape: () => ran.push("Escape"), F9: () => ran.push("F9") });
    const view = await open("<input>", { handlers });
    await view.evaluate("document.querySelector('input').focus()");
    await view.input.compose("ni");
    await view.input.press("Escape");
    await view.input.type("你");
    await view.input.press("F9");
    await expect.poll(() => ran).toEqual(["F9"]);
  });

  test.each([
    ["lets them pass", ""],
    ["stops them at the window", "event.stopPropagation()"],
    ["stops them in the old way", "event.cancelBubble = true"],
    ["stops them immediately", "event.stopImmediatePropagation()"],
  ])("browser keys reach a page and a frame uncancelled, and do nothing, if the page %s", async (_, stop) => {
    const script = `<script>heard = []; addEventListener("keydown", (event) => {
      ${stop};
      if (!/Control|Shift/.test(event.key)) heard.push(event.key + (event.defaultPrevented ? "!" : ""));
    }, true)</script>`;
    const inner = newOrigin();
    shared.app.serve(inner, () => html(script));
    const view = await open(`${script}<iframe src="${inner}" ${box(0, 0)}></iframe>`);
    const views = shared.app.views.length;
    for (const [frame, at] of [
      [view, 400],
      [view.frames[1], 130],
    ]) {
      await expect.poll(() => click(at, at).then(() => frame.evaluate("document.hasFocus()"))).toBe(true);
      await xdotool("key", ..."F12 F5 ctrl+n ctrl+t ctrl+shift+c ctrl+w ctrl+q a".split(" "));
      await expect.poll(() => frame.evaluate("heard.join(' ')")).toBe("F12 F5 n t C w q a");
    }
    const { targetInfos } = await view.cdp.send("Target.getTargets");
    expect([shared.app.views.length, targetInfos.filter(({ url }) => url.startsWith("devtools:"))]).toEqual([
      views,
      [],
    ]);
  });

  test("browser keys do nothing in a closed shadow tree that stops them, or in a frame without scripts", async () => {
    const view = await open(`<div></div><iframe sandbox srcdoc="<input>" ${box(0, 100)}></iframe><script>
      const field = document.querySelector("div").attachShadow({ mode: "closed" }).appendChild(document.createElement("input"));
      field.onkeydown = (event) => event.stopPropagation();
    </script>`);
    const keys = record(view, ["onKeyEvent"], ({ type, key }) => type + key);
    const views = shared.app.views.length;
    for (const [top, tag] of [
      [110, "DIV"],
      [215, "IFRAME"],
    ]) {
      await expect.poll(() => click(130, top).then(() => view.evaluate("document.activeElement.tagName"))).toBe(tag);
      await xdotool("key", "ctrl+n", "ctrl+w", "a");
      await expect.poll(() => keys.at(-1)).toBe("upa");
      keys.length = 0;
    }
    expect(shared.app.views.length).toBe(views);
  });

  test("only the program zooms, while the page hears the wheel and scrolls", async () => {
    const view = await open(`<div style="height:5000px"></div><script>heard = [];
      addEventListener("wheel", (event) => { heard.push(event.defaultPrevented); if (window.stops) event.stopImmediatePropagation() })</script>`);
    for (const zoom of [1, 2, 1]) {
      await view.setZoom(zoom);
      await view.reload();
      await view.evaluate("scrollTo(0, 0)");
      await view.screenshot();
      await xdotool("keydown", "ctrl", "click", 4, "keyup", "ctrl", "key", "ctrl+plus", "ctrl+KP_Subtract", "click", 5);
      await expect.poll(() => view.evaluate("heard.length > 1 && scrollY > 0")).toBe(true);
      await view.cdp.send("Input.synthesizePinchGesture", { x: 50, y: 50, scaleFactor: 2, gestureSourceType: "mouse" });
      expect(await view.evaluate("[devicePixelRatio, visualViewport.scale, heard[0]]")).toEqual([zoom, 1, false]);
    }
    await view.setZoom(2);
    await view.evaluate("stops = true, heard = [], scrollTo(0, 0)");
    await view.screenshot();
    await xdotool("keydown", "ctrl", "click", 4, "keyup", "ctrl", "click", 5);
    await expect.poll(() => view.evaluate("heard.length > 1 && scrollY > 0 && devicePixelRatio")).toBe(2);
  });

  test("the wheel does not zoom a new window, and a zoom that a profile has stored is forgotten", async () => {
    const profile = folderWith();
    mkdirSync(join(profile, "Default"));
    const partition = { per_host_zoom_levels: { x: { "stored.example": { zoom_level: 2, last_modified: "1" } } } };
    writeFileSync(join(profile, "Default", "Preferences"), JSON.stringify({ partition }));
    const app = await startApp({ offscreen: false, profile });
    app.serve("https://stored.example/", () =>
      html(`<div style="height:5000px"></div><script>first = devicePixelRatio</script>`),
    );
    const view = await app.open("https://stored.example/", AT);
    const turn = () => xdotool("mousemove", 400, 300, "keydown", "ctrl", "click", 4, "keyup", "ctrl", "click", 5);
    await view.screenshot();
    await expect.poll(() => turn().then(() => view.evaluate("scrollY > 0"))).toBe(true);
    expect(await view.evaluate("[first, devicePixelRatio]")).toEqual([1, 1]);
    await app.close();
  });

  test("a link from another window is refused where the page does not take it", async () => {
    const target = await open("<script>over = 0; addEventListener('dragover', () => over++)</script>");
    const origin = newOrigin();
    // A Chromium finds a drag's target in its own copy of the window tree, which can be wrong about a window that opened
    // while the copy was kept. So the drag starts in a browser that is younger than the target.
    const other = await startApp({ offscreen: false });
    other.serve(origin, () =>
      html(
        `<a href="/dropped" ${box(0, 0)} ondragstart="started = true" ondragend="effect = event.dataTransfer.dropEffect">Link</a>`,
      ),
    );
    const source = await other.open(origin, { x: 800, y: 100, width: 200, height: 200 });
    const before = shared.app.views.map(({ url }) => url);
    await source.screenshot();
    await drag(
      [850, 130],
      [-400, 200],
      () => target.evaluate("over > 2"),
      () => source.evaluate("!!window.started"),
    );
    await expect.poll(() => source.evaluate("window.effect")).toBe("none");
    expect(shared.app.views.map(({ url }) => url)).toEqual(before);
    await other.close();
  });

  test("no drop opens anything, and fields and scripts still take theirs", async () => {
    const view = await open(`<textarea ${box(0, 0)} ondrop="got.push('field')"></textarea>
      <div contenteditable ${box(100, 0)}></div>
      <input type=file ${box(200, 0)}><input type=file disabled ${box(300, 0)}><input type=date ${box(400, 0)}>
      <div ${box(0, 100)} ondragover="event.preventDefault()" ondrop="got.push('zone')"></div>
      <div ${box(100, 100)} ondragover="event.stopImmediatePropagation()" ondrop="got.push('never')"></div>
      <iframe sandbox srcdoc="text" ${box(200, 100)}></iframe><script>got = []</script>`);
    const before = shared.app.views.map(({ url }) => url);
    const url = `${view.url}dropped`;
    const files = [join(folderWith({ "a.txt": "text" }), "a.txt")];
    const link = { items: ["text/uri-list", "text/plain"].map((type) => ({ type, data: url })), files: [] };
    const drop = async (x, y, data) => {
      for (const type of ["enter", "over", "drop"])
        await view.input.drag({ type, x, y, data: { ...data, operations: ["copy", "link"] } });
    };
    for (const data of [link, { items: [], files }])
      for (const y of [30, 130]) for (const x of [50, 150, 250, 350, 450]) await drop(x, y, data);
    const drops = record(view, ["onFileDrop"], ({ paths }) => paths);
    await drop(350, 130, { items: [], files });
    await expect.poll(() => drops).toEqual([files]);
    expect(
      await view.evaluate(() => {
        const [field, rich, picker] = document.body.children;
        return [field.value, rich.textContent, picker.files[0].name, got];
      }),
    ).toEqual([url, url, "a.txt", ["field", "zone", "field", "zone"]]);
    expect(shared.app.views.map(({ url }) => url)).toEqual(before);
  });
});
