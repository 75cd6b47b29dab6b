import { expect, test } from "vitest";
import { html, inBothModes, newOrigin, record, signal, startApp } from "../../support/app.js";

const savesOf = (size) => `addEventListener("pagehide", () => {
  notes.save("x".repeat(${size}), new Uint8Array(300000).fill(7));
  for (let n = 0; n < 300; n++) notes.save(n);
  bezel.postMessage("bye");
})`;
const savedOf = (size) => [[size, 300000 * 7], ...Array.from({ length: 300 }, (_, n) => n), "bye"];
const LARGE = 3_000_000;
/** Chromium ends a closing page after half a second, in which a busy machine cannot send the large text. */
const AT_A_CLOSE = 100_000;
const [SAVES, SAVED] = [savesOf(LARGE), savedOf(LARGE)];

inBothModes((shared) => {
  /** Serves a page with this script under a policy that allows no connection, and lists what the program gets. */
  function saving(script, body = "") {
    const origin = newOrigin();
    const headers = { "content-security-policy": "default-src 'none'; script-src 'unsafe-inline'; frame-src *" };
    shared.app.serve(`${origin}/empty`, () => html("<body>"));
    shared.app.serve(origin, () => html(`<script>${script}</script>${body}`, { headers }));
    const got = [];
    const save = (value, bytes) => void got.push(bytes ? [value.length, bytes.reduce((a, b) => a + b)] : value);
    shared.during(shared.app.expose("notes", { save }));
    shared.during(shared.app.use({ onMessage: ({ name }) => got.push(name) }));
    return { origin, got };
  }

  test.each([
    ["a reload", (view) => view.reload()],
    ["a navigation in the site", (view, origin) => view.load(`${origin}/empty`)],
    ["the page's navigation to another site", (view, _, other) => view.evaluate(`location.href = "${other}"; 0`)],
    ["a close", (view) => view.close(), AT_A_CLOSE],
    ["a forced close", (view) => view.close({ force: true }), AT_A_CLOSE],
  ])("calls in pagehide arrive whole, once and in order at %s", async (_, leave, size = LARGE) => {
    const { origin, got } = saving(savesOf(size));
    const other = newOrigin();
    shared.app.serve(other, () => html("<body>"));
    await leave(await shared.app.open(origin), origin, other);
    await expect.poll(() => got).toEqual(savedOf(size));
  });

  test.each([
    ["its own site is removed", true, "frame.remove()"],
    ["another site is removed", false, "frame.remove()"],
    ["its own site navigates", true, "frame.src = 'about:blank'"],
    ["its own site goes with the page", true, "location.reload()"],
  ])("they arrive when a frame of %s", async (_, isOwn, leave) => {
    const { origin, got } = saving(SAVES);
    const view = isOwn ? await shared.app.open(`${origin}/empty`) : (await shared.site()).view;
    await view.evaluate((src) => {
      window.frame = Object.assign(document.body.appendChild(document.createElement("iframe")), { src });
      return new Promise((done) => frame.addEventListener("load", () => done()));
    }, origin);
    await view.evaluate(`${leave}; 0`);
    await expect.poll(() => got).toEqual(SAVED);
  });

  test.each([
    ["onpagehide = () => notes.save(1)", ""],
    ["", "<body onpagehide='notes.save(1)'>"],
    ["document.addEventListener('visibilitychange', () => document.hidden && notes.save(1))", ""],
  ])("a listener counts however it is added: %s%s", async (script, body) => {
    const { origin, got } = saving(script, body);
    await (await shared.app.open(origin)).load("about:blank");
    await expect.poll(() => got).toEqual([1]);
  });

  test("a large call that is still on its way when the page leaves arrives", async () => {
    const { origin, got } = saving("onpagehide = () => {}");
    const view = await shared.app.open(origin);
    await view.evaluate(`notes.save("x".repeat(${LARGE}), [1]); notes.save(2); location.href = "/empty"; 0`);
    await expect.poll(() => got).toEqual([[LARGE, 1], 2]);
  });

  test.each([
    ["the socket is opening", "save(); leave()"],
    ["the socket is open", "await notes.save(0, undefined, large); save(); leave()"],
    ["made in beforeunload", "addEventListener('beforeunload', save); leave()"],
  ])("a large call arrives from a leaving page that has no pagehide listener: %s", async (name, script) => {
    const { origin, got } = saving("");
    const view = await shared.app.open(`${origin}/empty`);
    await view.evaluate(`(async () => {
      const large = "x".repeat(${LARGE});
      const save = () => void [notes.save(large, [1]), notes.save(2)];
      const leave = () => location.reload();
      ${script};
    })(), 0`);
    await expect.poll(() => got).toEqual([...(name === "the socket is open" ? [0] : []), [LARGE, 1], 2]);
  });

  test("an unanswered call is not made twice, a document's object is disposed last, and no handler sees the relay", async () => {
    const { origin } = saving("addEventListener('pagehide', () => own.note('last'))");
    const calls = record(shared.app, ["onAfterCreated", "onBeforeBrowse"]);
    const object = {
      note: (text) => new Promise(() => calls.push(text)),
      [Symbol.dispose]: () => calls.push("disposed"),
    };
    shared.during(shared.app.expose("own", () => object));
    const view = await shared.app.open(origin);
    await view.evaluate("own.note('first'), 0");
    await view.load("about:blank");
    await expect
      .poll(() => calls)
      .toEqual(["onAfterCreated", "onBeforeBrowse", "first", "onBeforeBrowse", "last", "disposed"]);
    const targets = async () => (await view.cdp.send("Target.getTargets", { filter: [{}] })).targetInfos;
    await expect.poll(async () => (await targets()).filter(({ url }) => url.startsWith(origin))).toEqual([]);
  });
});

test("a call in pagehide arrives when the whole app closes", async () => {
  const [app, origin, saved] = [await startApp(), newOrigin(), signal()];
  app.serve(origin, () => html("<script>onpagehide = () => notes.save('last')</script>"));
  app.expose("notes", { save: saved.resolve });
  await app.open(origin);
  await app.close();
  expect(await saved).toBe("last");
});
