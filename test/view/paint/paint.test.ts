import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { content, launch } from "bezel";
import fc from "fast-check";
import sharp from "sharp";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { FrameTimes } from "../../../src/view/paint/frame-times.ts";
import { Picture } from "../../../src/view/paint/picture.ts";
import { PngDrawer, readPng } from "../../../src/view/paint/png.ts";
import { failure, newOrigin, record, sharedApp, signal, startApp } from "../../support/app.js";
import { folderWith, pattern, sha256 } from "../../support/files.js";
import { PAINT_SOURCES } from "../../support/paint-sources.js";
import { bezel, processesWith, run, startProgram } from "../../support/processes.js";
import { has } from "../../support/systems.js";

const BOX =
  '<body style="margin:0">Some text<div id=box style="position:fixed;left:10px;top:40px;width:20px;height:20px;background:#f00" onclick="this.style.background=\'#00f\'"></div>';
const rgbaOf = (png) => sharp(png).ensureAlpha().raw().toBuffer();

function copyDirty({ pixels, width, dirty }, copy) {
  for (const rect of dirty) {
    for (let y = rect.y; y < rect.y + rect.height; y++) {
      const start = (y * width + rect.x) * 4;
      copy.set(pixels.subarray(start, start + rect.width * 4), start);
    }
  }
}

test.each([3, 4])("PNGs with %i channels and every filter are drawn exactly, one over another", async (channels) => {
  const picture = new Picture({ width: 37, height: 29, format: "rgba" });
  const drawer = new PngDrawer(picture, "premultiplied");
  const raw = pattern(37 * 29 * channels).map((byte, at) => (at % 400 < 200 ? byte : (byte * at) >> 3));
  for (const changed of [0, 2000, 2001]) {
    raw[changed] ^= 0x55;
    const png = await sharp(raw, { raw: { width: 37, height: 29, channels } })
      .png({ adaptiveFiltering: true })
      .toBuffer();
    drawer.draw(await readPng(png.toString("base64")));
    const { pixels, dirty } = picture.take();
    expect([sha256(pixels), dirty.map(({ width, height }) => width * height)]).toEqual([
      sha256(await rgbaOf(png)),
      [changed ? 1 : 37 * 29],
    ]);
  }
});

test("any series of PNGs is drawn exactly, runs of equal rows too, and all that changed is dirty", async () => {
  const size = fc.record({ width: fc.integer({ min: 1, max: 9 }), channels: fc.constantFrom(3, 4) });
  const frames = fc.array(fc.array(fc.nat(2), { minLength: 8, maxLength: 8 }), { minLength: 2, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(size, frames, async ({ width, channels }, frames) => {
      const picture = new Picture({ width, height: 8, format: "rgba" });
      const [drawer, copy] = [new PngDrawer(picture, "premultiplied"), Buffer.alloc(width * 8 * 4)];
      for (const kinds of frames) {
        const raw = Buffer.concat(kinds.map((kind) => pattern(width * channels).map((byte) => byte * 37 * kind + 1)));
        const png = await sharp(raw, { raw: { width, height: 8, channels } })
          .png({ adaptiveFiltering: true })
          .toBuffer();
        drawer.draw(await readPng(png.toString("base64")));
        copyDirty(picture.take(), copy);
        expect(copy.toString("hex")).toBe((await rgbaOf(png)).toString("hex"));
      }
    }),
  );
});

test("frame times rise by whole microseconds, however long the machine has been up", () => {
  const steps = fc.array(fc.constantFrom(0, 0.001, 0.0004, 1000 / 60), { minLength: 50, maxLength: 50 });
  fc.assert(
    fc.property(fc.integer({ min: 10, max: 35 }), fc.nat(1e6), steps, (power, offset, steps) => {
      const times = new FrameTimes();
      let [now, last] = [2 ** power + offset / 1000, 0];
      for (const step of steps) {
        now += step;
        const microseconds = Math.trunc(times.next(now) * 1000);
        expect(microseconds).toBeGreaterThan(last);
        expect(Math.abs(microseconds - now * 1000)).toBeLessThan(steps.length + 1);
        last = microseconds;
      }
    }),
  );
});

describe.each(PAINT_SOURCES)("the %s source", (source, offscreen) => {
  const shared = sharedApp({ offscreen });

  /** A view, and a copy of its picture that is built from dirty rectangles alone. */
  async function painted(body, options) {
    const origin = newOrigin();
    shared.app.serve(origin, content(`<!doctype html>${body}`));
    const copy = { paints: [], width: 0, height: 0, pixels: Buffer.alloc(0) };
    function onPaint({ pixels, width, height, dirty }) {
      expect(pixels.length).toBe(width * height * 4);
      if (width !== copy.width || height !== copy.height)
        Object.assign(copy, { width, height, pixels: Buffer.alloc(pixels.length) });
      copyDirty({ pixels, width, dirty }, copy.pixels);
      copy.paints.push(dirty);
    }
    const view = await shared.app.open(origin, {
      width: 320,
      height: 240,
      pixelFormat: "rgba",
      ...options,
      handlers: { onPaint },
    });
    const soon = (read) => expect.poll(() => Promise.resolve(source === "stepped" && view.paint(16)).then(read));
    const pixel = (x, y) =>
      soon(() => copy.pixels.toString("hex", (y * copy.width + x) * 4, (y * copy.width + x + 1) * 4));
    return { view, copy, soon, pixel };
  }

  test("dirty rectangles are small, and alone rebuild the screenshot exactly", async () => {
    const { view, copy, pixel } = await painted(BOX);
    await pixel(15, 45).toBe("ff0000ff");
    for (const left of [100, 200]) {
      await view.evaluate(`box.style.left = "${left}px"`);
      await pixel(left + 5, 45).toBe("ff0000ff");
    }
    await pixel(105, 45).toBe("ffffffff");
    expect(copy.paints.at(-1).every(({ y, height }) => y >= 40 && y + height <= 60)).toBe(true);
    expect([view.paintSource, sha256(copy.pixels)]).toEqual([source, sha256(await rgbaOf(await view.screenshot()))]);
    expect(sha256((await view.paint()).pixels)).toBe(sha256(await rgbaOf(await view.screenshot())));
  });

  test("a picture that is slow to encode never comes after a later one", async () => {
    const { view, soon } = await painted('<body style="margin:0"><canvas id=c width=640 height=480></canvas>', {
      width: 640,
      height: 480,
    });
    const numbers = record(view, ["onPaint"], ({ pixels }) => pixels[0]);
    await view.evaluate(() => {
      const pen = c.getContext("2d");
      const noise = new ImageData(
        new Uint8ClampedArray(640 * 480 * 4).map(() => Math.random() * 256),
        640,
      );
      (function draw(number) {
        if (number % 2) pen.putImageData(noise, 0, 0);
        pen.fillStyle = `rgb(${255 - number} 0 0)`;
        pen.fillRect(0, 0, number % 2 ? 1 : 640, number % 2 ? 1 : 480);
        if (number < 40) requestAnimationFrame(() => draw(number + 1));
      })(0);
    });
    await soon(() => numbers.at(-1)).toBe(215);
    expect(numbers).toEqual(numbers.toSorted((a, b) => b - a));
  });

  test("an idle page paints nothing while another view paints", async () => {
    const [idle, busy] = [
      await painted(BOX),
      await painted("<body style='animation:a 1s infinite'><style>@keyframes a { to { background: #000 } }</style>"),
    ];
    await idle.pixel(15, 45).toBe("ff0000ff");
    const [before, target] = [idle.copy.paints.length, busy.copy.paints.length + 10];
    await busy.soon(() => busy.copy.paints.length).toBeGreaterThan(target);
    await idle.soon(() => idle.copy.paints.length).toBe(before);
  });

  test("scale 2 has twice the pixels, sharp, and clicks land", async () => {
    const { view, copy, pixel } = await painted(
      `${BOX}<div style="position:fixed;left:0;top:100px;width:1px;height:9px;background:linear-gradient(90deg,#000 50%,#fff 50%)">`,
      { scale: 2 },
    );
    await pixel(0, 204).toBe("000000ff");
    await pixel(1, 204).toBe("ffffffff");
    await view.input.click(25, 55);
    await pixel(59, 119).toBe("0000ffff");
    expect([copy.width, copy.height, await view.evaluate("[screen.width, screen.height, devicePixelRatio]")]).toEqual([
      640,
      480,
      [320, 240, 2],
    ]);
    expect(sha256(copy.pixels)).toBe(sha256(await rgbaOf(await view.screenshot())));
  });

  test("after 30 quick resizes the last size arrives", async () => {
    const { view, copy, soon, pixel } = await painted(
      '<div style="position:fixed;right:0;bottom:0;width:5px;height:5px;background:#0f0">',
    );
    await Promise.all(Array.from({ length: 30 }, (_, step) => view.resize(100 + step * 13, 90 + step * 7)));
    await soon(() => [copy.width, copy.height]).toEqual([477, 293]);
    await pixel(476, 292).toBe("00ff00ff");
    await expect(view.resize(0.5, 10)).rejects.toEqual(failure("bad-argument"));
    await expect(view.resize(5000, 10, 2)).rejects.toEqual(failure("limit"));
  });

  test("a dropdown is drawn, told of, and takes a click", async () => {
    const { view, pixel, soon } = await painted(
      "<select><option>a<option style='background:#0f0 !important'>b</select>",
    );
    const widgets = record(view, ["onPopupWidget"], ({ rect }) => rect);
    await view.input.click(20, 18);
    await soon(() => widgets.length).toBe(1);
    const [x, y] = [Math.round(widgets[0].x + 4), Math.round(widgets[0].y + widgets[0].height - 5)];
    await pixel(x, y).toBe("00ff00ff");
    await view.input.click(x, y);
    await soon(() => widgets.slice(1)).toEqual([undefined]);
    expect(await view.evaluate("document.querySelector('select').value")).toBe("b");
  });

  test("a transparent view is premultiplied BGRA", async () => {
    const { pixel } = await painted('<div style="position:fixed;inset:0 50% 0 0;background:#ff000080">', {
      transparent: true,
      pixelFormat: undefined,
    });
    await pixel(5, 5).toBe("00008080");
    await pixel(300, 5).toBe("00000000");
  });

  test.skipIf(source === "stepped")(
    "a slow handler gets the newest picture once, and its own does not change under it",
    async () => {
      const { view, copy, pixel } = await painted(BOX);
      await pixel(15, 45).toBe("ff0000ff");
      const [entered, leave] = [signal(), signal()];
      const slow = view.use({ onPaint: ({ pixels }) => entered.resolve([pixels, sha256(pixels)]) ?? leave });
      await view.evaluate("box.style.left = '50px'");
      const [pixels, hash] = await entered;
      const before = copy.paints.length;
      await view.evaluate(async () => {
        for (let left = 60; left <= 250; left += 10)
          await new Promise((drawn) =>
            requestAnimationFrame(() => drawn(Object.assign(box.style, { left: `${left}px` }).left)),
          );
      });
      expect([sha256(pixels), copy.paints.length]).toEqual([hash, before]);
      slow.remove();
      leave.resolve();
      await pixel(255, 45).toBe("ff0000ff");
      await pixel(55, 45).toBe("ffffffff");
      expect(copy.paints.length - before).toBeLessThan(8);
    },
  );

  test("tells of the cursor, scrolling, selection, composition and drags", async () => {
    const { view, soon } = await painted(
      `<body style="margin:0;height:2000px"><a href="https://a.invalid/" style="display:block;height:30px">link</a><div id=edit contenteditable style="height:30px">word</div>`,
    );
    const seen = {};
    record(
      view,
      ["onCursorChange", "onScrollOffsetChange", "onTextSelectionChange", "onCompositionChange", "onStartDragging"],
      ({ view: _, ...event }) => Object.assign(seen, event),
    );
    for (const [y, cursor] of [
      [10, "pointer"],
      [40, "text"],
      [200, "default"],
    ]) {
      await view.input.mouse({ type: "move", x: 10, y });
      await soon(() => seen.cursor).toBe(cursor);
    }
    await view.evaluate("edit.focus(); getSelection().selectAllChildren(edit)");
    await soon(() => seen.text).toBe("word");
    await view.input.compose("ni");
    await soon(() => seen.bounds?.map(({ y }) => y >= 30 && y < 40)).toEqual([true, true]);
    await view.input.type("你");
    for (const [type, x] of [
      ["down", 10],
      ["move", 40],
      ["move", 80],
    ])
      await view.input.mouse({ type, x, y: 10 });
    await soon(() => seen.data?.items).toContainEqual({ type: "text/uri-list", data: "https://a.invalid/" });
    await view.evaluate("scrollTo(0, 70)");
    await soon(() => seen.y).toBe(70);
  });
});

describe.runIf(has.x11)("on Linux", () => {
  const ANIMATED = `<body style="margin:0"><p id=log></p><style>@keyframes a { to { left: 200px } }</style><div style="position:fixed;left:0;top:60px;width:9px;height:9px;background:red;animation:a 1s linear"></div>
    <script>let [ticks, frames] = [0, 0]; setInterval(() => ticks++, 100); (function draw() { log.textContent = ticks + " " + frames++; requestAnimationFrame(draw) })()</script>`;

  test("two stepped runs give identical frames, and time passes only in paint", async () => {
    async function film(hasLeftoverBudget) {
      await using app = await launch({ offscreen: "stepped" });
      app.serve("https://app.invalid/", content(ANIMATED));
      const view = await app.open("https://app.invalid/", { width: 240, height: 80 });
      const hashes = [sha256((await view.paint(0)).pixels)];
      // What a navigation sometimes leaves behind.
      if (hasLeftoverBudget)
        await Promise.all(
          [0.001, 0.002].map((budget) =>
            view.cdp.send("Emulation.setVirtualTimePolicy", { policy: "advance", budget }),
          ),
        );
      while (hashes.length < 12) hashes.push(sha256((await view.paint(50)).pixels));
      return [
        hashes,
        await view.evaluate("[ticks, Math.round(document.querySelector('div').getBoundingClientRect().x)]"),
      ];
    }
    const [first, second] = [await film(false), await film(true)];
    expect([first, new Set(first[0]).size, first[1]]).toEqual([second, 12, [5, 110]]);
  });

  test("a stepped view's first handler gets a whole picture, however late it comes", async () => {
    const view = await (await startApp({ offscreen: "stepped" })).open(undefined, { width: 240, height: 80 });
    await view.paint();
    const seen = record(view, ["onPaint"], ({ dirty }) => dirty);
    await view.paint();
    await view.paint();
    expect(seen).toEqual([[{ x: 0, y: 0, width: 240, height: 80 }]]);
  });

  test("a stepped page goes on after opening a popup, whose clock is the same", async () => {
    const app = await startApp({ offscreen: "stepped" });
    app.serve("https://app.invalid/", content(ANIMATED));
    const view = await app.open("https://app.invalid/", { width: 240, height: 80 });
    await view.evaluate("void setTimeout(() => open(''), 10)");
    const start = await view.evaluate("performance.now()");
    await view.paint(550);
    await Promise.all([view.paint(800), app.views[1].paint(200)]);
    expect((await view.evaluate("performance.now()")) - start).toBeCloseTo(1550, -1);
    const { time } = await view.paint();
    expect((await view.paint(40)).time - time).toBe(40);
  });

  test("bezel record makes a video, and names what is missing", async () => {
    const cwd = folderWith({ "a.html": ANIMATED });
    expect(
      await bezel(
        ["record", "a.html", "-o", "a.mp4", "--seconds", "1", "--fps", "12", "--width", "241", "--height", "80"],
        { cwd },
      ),
    ).toMatchObject({ code: 0, stderr: "" });
    expect(
      (
        await run("ffprobe", "-v error -show_entries stream=width,nb_frames -of csv=p=0 a.mp4".split(" "), { cwd })
      ).stdout.trim(),
    ).toBe("242,12");
    expect((await bezel(["record", "a.html", "-o", "a.unknown"], { cwd })).stderr).toMatch(/ffmpeg failed.*a\.unknown/);
    expect((await bezel(["record", "a.html"], { cwd, env: { PATH: "" } })).stderr).toMatch(/ffmpeg is not on PATH/);
    expect((await bezel(["record", "a.html"], { cwd, env: { BEZEL_HEADLESS_SHELL: "/none" } })).stderr).toMatch(
      /headless shell.*none at \/none/,
    );
  });

  test("a view that closes as it stops painting gives its part of the screen back", async () => {
    const [app, size] = [await startApp({ offscreen: "realtime" }), { width: 2100, height: 1900 }];
    const first = await app.open(undefined, size);
    const painting = first.use({ onPaint() {} });
    // Laying out waits for frames, so it is still under way at the close.
    await first.evaluate("void (requestAnimationFrame = () => {})");
    const resized = first.resize(2100, 1901).catch(() => {});
    await first.cdp.send("Runtime.evaluate", { expression: "0" });
    painting.remove();
    await Promise.all([resized, first.close({ force: true })]);
    const second = await app.open(undefined, size);
    await new Promise((onPaint) => second.use({ onPaint }));
    expect(second.paintSource).toBe("framebuffer");
  });

  test("a picture that waits for its turn keeps no program running", async () => {
    const host = startProgram(`import { launch } from "bezel";
      const app = await launch({ offscreen: true });
      const view = await app.open(undefined, { frameRate: 0.001 });
      await new Promise((onPaint) => view.use({ onPaint }));
      await view.resize(200, 200);
      await app.close();`);
    expect(await host.finished).toMatchObject({ code: 0 });
  });

  test("without Xvfb, realtime falls back to the screencast and logs why", async () => {
    const failing = folderWith({ Xvfb: "#!/bin/sh\nexit 1\n" });
    spawnSync("chmod", ["+x", join(failing, "Xvfb")]);
    vi.stubEnv("PATH", `${failing}:${process.env.PATH}`);
    onTestFinished(vi.unstubAllEnvs);
    const lines = [];
    const view = await (await startApp({ offscreen: "realtime", log: (line) => lines.push(line) })).open();
    expect([view.paintSource, (await view.when("onPaint")).width, lines.join()]).toEqual([
      "screencast",
      1280,
      expect.stringMatching(/screencast.*Xvfb/),
    ]);
  });

  test.each(["the X server", "the host"])(
    "the X server admits no stranger, and nothing is left when %s is killed",
    async (victim) => {
      const env = { TMPDIR: folderWith() };
      const host = startProgram(
        `import { launch } from "bezel";
      const app = await launch({ offscreen: "realtime" });
      app.use({ onError: ({ error }) => console.log(error.message) });
      const view = await app.open();
      console.log("ready");
      await view.closed;`,
        { env },
      );
      await host.nextLine();
      const all = processesWith(env.TMPDIR);
      const server = all.find(({ command }) => command.includes("Xvfb")).pid;
      // A connection may close between the listing and the reading.
      const sockets = await vi.waitFor(() =>
        readdirSync(`/proc/${server}/fd`).map((fd) => readlinkSync(`/proc/${server}/fd/${fd}`)),
      );
      const listening = [...readFileSync("/proc/net/unix", "utf8").matchAll(/(\d+) \/tmp\/.X11-unix\/X(\d+)/g)];
      const DISPLAY = `:${listening.find(([, inode]) => sockets.includes(`socket:[${inode}]`))[2]}`;
      expect((await run("xdotool", ["getmouselocation"], { env: { DISPLAY } })).stderr).toMatch(
        /Authorization required/,
      );
      process.kill(victim === "the host" ? host.child.pid : server, victim === "the host" ? "SIGKILL" : "SIGTERM");
      if (victim !== "the host")
        expect(await host.finished).toMatchObject({ code: 0, stdout: expect.stringMatching(/X server/) });
      await expect.poll(() => processesWith(env.TMPDIR)).toEqual([]);
    },
  );
});
