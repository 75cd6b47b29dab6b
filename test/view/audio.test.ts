import { content } from "bezel";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Controls } from "../../src/chromium/extension/controls.ts";
import { failure, inBothModes, newOrigin, sharedApp, signal, startApp } from "../support/app.js";
import { browserOf } from "../support/processes.js";
import { has } from "../support/systems.js";

/** A page may not play sound without a user's gesture. */
async function play(view, frequency) {
  const expression = `tone = new OscillatorNode(new AudioContext(), { frequency: ${frequency} });
    tone.connect(tone.context.destination);
    tone.start();`;
  await view.cdp.send("Runtime.evaluate", { expression, userGesture: true });
}

/** A sine wave's samples obey a[n-1] + a[n+1] = 2 cos(w) a[n]. Anything else, such as a mix of two, has no pitch. */
function pitchOf({ channels: [samples], sampleRate }) {
  const cosines = [...samples.keys()]
    .slice(1, -1)
    .filter((n) => Math.abs(samples[n]) > 0.5)
    .map((n) => (samples[n - 1] + samples[n + 1]) / samples[n] / 2);
  const pitches = cosines.map((cosine) => (Math.acos(cosine) * sampleRate) / 2 / Math.PI);
  return pitches.length > 0 && Math.max(...pitches) - Math.min(...pitches) < 40
    ? Math.round(pitches[0] / 100) * 100
    : undefined;
}

function listen(view) {
  const heard = { chunks: [], pitch: () => heard.chunks.length > 0 && pitchOf(heard.chunks.at(-1)) };
  view.use({ onAudio: (chunk) => void heard.chunks.push(chunk) });
  return heard;
}

function newPage(app) {
  const origin = newOrigin();
  app.serve(origin, content("<p>Sound"));
  return `${origin}/`;
}

inBothModes((shared) => {
  test("each view gives its own sound, muted or not, also after a load from another site", async () => {
    const { app } = shared;
    const views = [await app.open(newPage(app)), await app.open(newPage(app))];
    const [low, high] = views.map(listen);
    await views[0].setMuted(true);
    await play(views[0], 1000);
    await play(views[1], 3000);
    await expect.poll(() => [low.pitch(), high.pitch()]).toEqual([1000, 3000]);
    await views[0].load(newPage(app));
    await play(views[0], 2000);
    await expect.poll(() => [low.pitch(), high.pitch()]).toEqual([2000, 3000]);
    expect(low.chunks[0].channels).toEqual([expect.any(Float32Array), expect.any(Float32Array)]);
  });
});

describe("off-screen", () => {
  const shared = sharedApp();

  test("the extension is not loaded until it is needed, and is no view", async () => {
    const { app } = shared;
    const view = await app.open(newPage(app));
    const extensions = async () =>
      (await view.cdp.send("Target.getTargets")).targetInfos.filter(({ url }) => url.startsWith("chrome-extension:"));
    expect(await extensions()).toEqual([]);
    await view.when("onAudio");
    expect([(await extensions()).length, app.views]).toEqual([2, [view]]);
    expect(await app.supports("audio")).toBe(true);
  });

  test("sound and pictures are timed by the program's clock", async () => {
    const view = await shared.app.open(newPage(shared.app));
    const before = performance.now();
    const events = [await view.when("onAudio"), await view.when("onPaint"), await view.paint()];
    for (const { time } of events) expect([time > before - 100, time < performance.now()]).toEqual([true, true]);
  });

  test("a handler that falls behind loses the oldest sound", async () => {
    const [slow, clock] = [await shared.app.open(), await shared.app.open()];
    const [times, freed] = [[], signal()];
    slow.use({ onAudio: ({ time }) => times.push(time) && freed });
    await expect.poll(() => times).toHaveLength(1);
    clock.use({ onAudio: ({ time }) => time > times[0] + 1800 && freed.resolve() });
    await freed;
    await expect.poll(() => times.at(-1) - times[0]).toBeGreaterThan(1800);
    expect(Math.max(...times.slice(1).map((time, index) => time - times[index]))).toBeGreaterThan(300);
  });

  test("a page cannot capture itself", async () => {
    const view = await shared.app.open(newPage(shared.app));
    await view.when("onAudio");
    const outcome = await view.evaluate(() =>
      navigator.mediaDevices.getUserMedia({ audio: { mandatory: { chromeMediaSource: "tab" } } }).then(
        () => "captured",
        () => "refused",
      ),
    );
    expect(outcome).toBe("refused");
  });

  test("a context's handler hears a popup, and a refused popup is no error", async () => {
    const { app } = shared;
    const pitches = new Map();
    shared.during(
      app.use({
        onAudio: (chunk) => void pitches.set(chunk.view, pitchOf(chunk)),
        onBeforePopup: ({ name }) => (name === "refused" ? "cancel" : undefined),
      }),
    );
    const view = await app.open(newPage(app));
    await view.evaluate('open("", "refused"); void open("/", "taken")');
    await expect.poll(() => app.views[1]?.url).toBe(view.url);
    await play(app.views[1], 1000);
    await expect.poll(() => app.views.map((each) => pitches.get(each))).toEqual([undefined, 1000]);
  });

  test.runIf(has.proc)("sound goes on after the extension's process has died", async () => {
    const view = await shared.app.open(newPage(shared.app));
    const heard = listen(view);
    await play(view, 1000);
    await expect.poll(heard.pitch).toBe(1000);
    const processes = (await browserOf(shared.app))
      .all()
      .filter(({ command }) => command.includes("--extension-process"));
    expect(processes).toHaveLength(1);
    process.kill(processes[0].pid, "SIGKILL");
    const killed = performance.now();
    await expect.poll(() => heard.chunks.at(-1).time > killed + 100 && heard.pitch()).toBe(1000);
  });

  test("a refusal that lasts is reported once, and sound comes when it has passed", async () => {
    const view = await shared.app.open(newPage(shared.app));
    const refusal = new Error("Not now.");
    const opening = vi.spyOn(Controls.prototype, "audio");
    onTestFinished(() => opening.mockRestore());
    for (let tries = 0; tries < 8; tries++) opening.mockRejectedValueOnce(refusal);
    const heard = listen(view);
    await play(view, 1000);
    await expect.poll(heard.pitch).toBe(1000);
    expect(shared.errors.splice(0)).toEqual([refusal]);
  });

  test("a capture that was left behind gives way, and other views keep their sound", async () => {
    const [view, other] = [await shared.app.open(newPage(shared.app)), await shared.app.open(newPage(shared.app))];
    const opening = vi.spyOn(Controls.prototype, "audio");
    onTestFinished(() => opening.mockRestore());
    const heardOther = listen(other);
    await play(other, 3000);
    await expect.poll(heardOther.pitch).toBe(3000);
    const [controls] = opening.mock.contexts;
    const { targetInfo } = await view.cdp.send("Target.getTargetInfo");
    await (await controls.audio())("start", await controls.send("streamIdOf", targetInfo.targetId));
    const heard = listen(view);
    await play(view, 1000);
    await expect.poll(heard.pitch).toBe(1000);
    heardOther.chunks.length = 0;
    await expect.poll(heardOther.pitch).toBe(3000);
    expect(shared.errors).toEqual([]);
  });

  test("setMuted refuses a bad argument and a closed view", async () => {
    const view = await shared.app.open();
    await expect(view.setMuted("yes")).rejects.toEqual(failure("bad-argument", /boolean/));
    await view.close();
    await expect(view.setMuted(true)).rejects.toEqual(failure("closed"));
  });

  test("a browser whose extensions are switched off says so at once", async () => {
    const app = await startApp({ args: ["--disable-extensions"] });
    expect(await app.supports("audio")).toBe(false);
    expect(() => app.use({ onAudio() {} })).toThrow(failure("unsupported", /--disable-extensions/));
  });

  test.each([
    ["a context that shares the app's Chromium", {}, /profile/],
    ["stepped frames", { offscreen: "stepped" }, /full browser/],
  ])("there is no sound, and no preferences, in %s", async (_, options, remedy) => {
    await using context = await shared.app.createContext(options);
    const [view, refusal, handlers] = [await context.open(), failure("unsupported", remedy), { onAudio() {} }];
    expect([await context.supports("audio"), await context.supports("preferences")]).toEqual([false, false]);
    expect(() => context.use(handlers)).toThrow(refusal);
    for (const call of [
      () => view.when("onAudio"),
      () => view.setMuted(true),
      () => context.open(undefined, { handlers }),
      () => context.getPreference("homepage"),
      () => context.setPreference("homepage", ""),
    ])
      await expect(call()).rejects.toEqual(refusal);
    await context.close();
    await expect(context.supports("audio")).rejects.toEqual(failure("closed"));
    await expect(context.supports("sound")).rejects.toEqual(failure("bad-argument", /"audio"/));
  });
});
