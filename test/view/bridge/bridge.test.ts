import { EventEmitter } from "node:events";
import { content } from "bezel";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { failure, html, newOrigin, sharedApp, signal } from "../../support/app.js";
import { pattern, sha256 } from "../../support/files.js";
import { httpServer } from "../../support/servers.js";
import { anyValue } from "../../support/values.js";

const shared = sharedApp();
const { site, during } = shared;
const expose = (...args) => during(shared.app.expose(...args));
const ECHO = { echo: (value) => value };

describe.each([
  ["with no policy", {}],
  ["under default-src 'none'", { "content-security-policy": "default-src 'none'" }],
])("%s", (_, headers) => {
  async function page() {
    const { view, origin } = await site(() => html("<body>", { headers }));
    await view.load(origin);
    return view;
  }

  test("a burst of calls arrives whole and in order, around large, blocking and last calls", async () => {
    const heard = [];
    expose("log", { add: (value) => heard.push(value.length ?? value) });
    expose(
      "wait",
      { ask: async (callback) => (await Promise.all(Array.from({ length: 50 }, callback))).length },
      { sync: true },
    );
    const view = await page();
    const answers = await view.evaluate(async () => {
      const calls = [];
      for (let index = 0; index < 3000; index++) {
        calls.push(log.add(index % 1000 === 999 ? "\t".repeat(index) : index));
        if (index === 1500 && wait.ask(() => 1) !== 50) throw new Error("A callback was lost.");
      }
      return (await Promise.all(calls)).every((answer, index) => answer === index + 1);
    });
    await view.evaluate("for (let index = 3000; index < 3100; index++) log.add(index); location.reload()");
    expect(answers).toBe(true);
    await expect.poll(() => heard).toEqual(Array.from({ length: 3100 }, (_, index) => index));
  });

  test("every kind of value comes back as it was, through evaluate and an exposed method", async () => {
    expose("api", ECHO);
    const view = await page();
    await fc.assert(
      fc.asyncProperty(anyValue, async (value) => {
        expect(await view.evaluate((given) => api.echo(given), value)).toStrictEqual(value);
      }),
      { numRuns: 200 },
    );
  });

  test("large data arrives whole and in order, as base64 only where there is no other way", async () => {
    const seen = [];
    expose("api", { take: (value) => seen.push(value.length) && value });
    const view = await page();
    let onPipe = 0;
    view.cdp.on("Runtime.bindingCalled", ({ payload }) => {
      onPipe += payload.length;
    });
    const [bytes, text] = await view.evaluate(
      (given) => Promise.all([api.take(given), api.take("é😀".repeat(4e6)), api.take("small")]),
      pattern(4e6),
    );
    expect([sha256(bytes), text === "é😀".repeat(4e6), seen]).toEqual([sha256(pattern(4e6)), true, [4e6, 12e6, 5]]);
    expect(onPipe > 4e6).toBe("content-security-policy" in headers);
  });

  test("a blocking call gives its value or throws, and may call back", async () => {
    expose(
      "api",
      {
        add: async (a, b) => a + b,
        size: (bytes) => bytes,
        twice: async (callback) => (await callback(1)) * 2,
        fail: () => Promise.reject(new RangeError("no")),
      },
      { sync: true },
    );
    const view = await page();
    expect(
      await view.evaluate(`{
      debugger;
      let caught;
      try { api.fail() } catch (error) { caught = error instanceof RangeError }
      [api.add(1, 2), api.size(new Uint8Array(2e5)).length, api.twice((n) => n + 20), caught]
    }`),
    ).toEqual([3, 2e5, 42, true]);
  });

  test("messages go both ways", async () => {
    const view = await page();
    const heard = signal();
    view.use({ onMessage: heard.resolve });
    await view.evaluate("const stop = bezel.on('ping', (data) => { stop(); bezel.postMessage('pong', [data]) }); 0");
    await view.postMessage("ping", new Date(5));
    const { name, data, frame } = await heard;
    expect([name, data, frame === view.mainFrame]).toEqual(["pong", [new Date(5)], true]);
  });
});

describe("values", () => {
  test("keep cycles, shared parts, fields and causes", async () => {
    class Money {
      cents = 5;
      self = this;
      toJSON() {
        return "5c";
      }
    }
    const view = await shared.app.open();
    const error = Object.assign(new TypeError("outer", { cause: new Error("inner") }), { code: "E1" });
    const loop = {
      money: new Money(),
      error,
      own: { a: 1, toJSON: () => "json" },
      piece: Buffer.from("a pooled buffer").subarray(2, 8),
    };
    const back = await view.evaluate((given) => given, Object.assign(loop, { loop, again: error }));
    expect([
      back.loop === back,
      back.money.self === back.money,
      back.again === back.error,
      back.money.cents,
      back.own.a,
    ]).toEqual([true, true, true, 5, 1]);
    expect([back.error instanceof TypeError, back.error.code, back.error.cause.message, back.error.stack]).toEqual([
      true,
      "E1",
      "inner",
      error.stack,
    ]);
    expect(Buffer.from(back.piece.buffer).toString()).toBe("pooled");
    expect(await view.evaluate("new DOMRect(1, 2, 3, 4)")).toMatchObject({ x: 1, right: 4 });
  });

  test("that cannot cross or are too large are named, and the bridge lives on", async () => {
    expose("api", { ...ECHO, weak: () => new WeakMap() });
    const { view } = await site();
    await expect(view.evaluate(() => 0, { list: [Symbol()] })).rejects.toEqual(
      failure("bad-argument", /Symbol.*arguments\[0\]\.list\[0\]/),
    );
    await expect(view.evaluate("({ node: document.body })")).rejects.toThrow(/HTMLBodyElement.*result\.node/);
    await expect(view.evaluate("api.echo(window)")).rejects.toThrow(/Window cannot cross/);
    await expect(view.evaluate("api.weak()")).rejects.toThrow(/WeakMap cannot cross/);
    await expect(view.evaluate(() => 0, new Uint8Array(257 * 2 ** 20))).rejects.toEqual(failure("limit", /256 MiB/));
    await expect(view.evaluate("api.echo(new Uint8Array(257 * 2 ** 20))")).rejects.toThrow(/256 MiB/);
    expect(await view.evaluate("api.echo(1)")).toBe(1);
  });
});

describe("evaluate", () => {
  test("throws the page's error with its name, message and stack, or whatever else was thrown", async () => {
    const { view, origin } = await site(
      content("<script>function boom() { throw Object.assign(new Error('bang'), { name: 'Boom' }) }</script>"),
    );
    await view.load(origin);
    for (const script of ["boom()", () => boom()]) {
      await expect(view.evaluate(script)).rejects.toMatchObject({
        name: "Boom",
        message: "bang",
        stack: expect.stringContaining(`boom (${origin}/`),
      });
    }
    await expect(view.evaluate("Promise.reject(7)")).rejects.toBe(7);
  });

  test("takes callbacks and methods, and leaves a foreign page no trace", async () => {
    const view = await shared.app.open(
      (await httpServer((_, response) => response.end("<script>var before = Reflect.ownKeys(window).length</script>")))
        .origin,
    );
    const calls = [];
    const { method } = {
      async method(report) {
        report(1);
        report(2);
        return (await report(3)) + 1;
      },
    };
    expect([await view.evaluate(method, (value) => calls.push(value)), calls]).toEqual([4, [1, 2, 3]]);
    expect(
      await view.evaluate(() => [
        Reflect.ownKeys(window).length - before,
        Reflect.ownKeys(window).filter((key) => /bezel/i.test(String(key))),
      ]),
    ).toEqual([0, []]);
  });

  test("works in every frame, with source and text", async () => {
    const other = await httpServer((_, response) =>
      response.end("<!DOCTYPE html><html><head></head><body>far<iframe name=deep srcdoc=deep></iframe></body></html>"),
    );
    const { view, origin } = await site(
      content(
        `near<iframe name=far src="http://localhost:${other.port}/"></iframe><iframe name=boxed sandbox srcdoc=boxed></iframe><iframe name=empty></iframe>`,
      ),
    );
    await view.load(origin);
    expect(
      await Promise.all(
        view.frames.map(async (frame) => [
          frame.name,
          frame.parent?.name,
          (await frame.text()).trim(),
          await frame.evaluate((n) => n + 1, 1),
        ]),
      ),
    ).toEqual([
      ["", undefined, "near", 2],
      ["far", "", "far", 2],
      ["deep", "far", "deep", 2],
      ["boxed", "", "boxed", 2],
      ["empty", "", "", 2],
    ]);
    expect(await view.frames[1].source()).toMatch(/^<!DOCTYPE html>\s*<html><head><\/head><body>far/);
  });

  test("rejects when its document or frame goes away", async () => {
    const { view, origin } = await site();
    await view.evaluate(
      "new Promise((done) => document.body.append(Object.assign(document.createElement('iframe'), { src: '/blank', onload: () => done() })))",
    );
    const [, frame] = view.frames;
    const never = (where) =>
      [where.evaluate(() => new Promise(() => {})), where.evaluate("new Promise(() => {})")].map((call) =>
        call.catch((error) => error),
      );
    const [inFrame, inPage] = [never(frame), never(view)];
    await view.evaluate(() => document.querySelector("iframe").remove());
    expect(await Promise.all([...inFrame, frame.text().catch((error) => error)])).toEqual(
      Array(3).fill(failure("closed")),
    );
    await view.load(`${origin}/blank?again`);
    expect(await Promise.all(inPage)).toEqual(Array(2).fill(failure("closed", /document went away/)));
  });
});

describe("expose", () => {
  const EARLY = "<script>window.early = api.echo('early')</script>";

  test("is there before the first script, in open pages, popups and iframes, across sites and after Back", async () => {
    const other = newOrigin();
    shared.app.serve(other, content(EARLY));
    const { view, origin } = await site(content(`${EARLY}<iframe src="${other}"></iframe>`));
    const exposed = expose("api", ECHO);
    expect(await view.evaluate("api.echo('open')")).toBe("open");
    await view.load(origin);
    expect(await Promise.all(view.frames.map((frame) => frame.evaluate("early")))).toEqual(["early", "early"]);
    await view.evaluate(`open("/"), open("${other}"), open("/", "", "noopener"), 0`);
    await expect
      .poll(() => Promise.all(shared.app.views.map((each) => each.evaluate("window.early"))))
      .toEqual(Array(4).fill("early"));
    await view.load(other);
    await view.history.back();
    await expect.poll(() => view.evaluate("Promise.all([origin, window.early])")).toEqual([origin, "early"]);
    await view.evaluate("window.kept = api; 0");
    exposed.remove();
    expect(await view.evaluate("typeof api")).toBe("undefined");
    await expect(view.evaluate("kept.echo(1)")).rejects.toThrow(/not a method that is exposed/);
  });

  test("is absent from other origins and from sandboxed frames, unless they are named", async () => {
    const foreign = await httpServer((_, response) => response.end("<script>var origin = 'forged'</script>"));
    expose("api", ECHO);
    const { view, origin } = await site(
      content(`<iframe src="${foreign.origin}"></iframe><iframe sandbox=allow-scripts src=/blank></iframe>`),
    );
    await view.load(origin);
    const seen = () =>
      Promise.all(
        view.frames.map((frame) =>
          frame.evaluate(
            () => Reflect.ownKeys(window).filter((key) => /^(api|shared)$|bezel/.test(String(key))).length,
          ),
        ),
      );
    expect(await seen()).toEqual([3, 0, 0]);
    await expect(view.frames[1].postMessage("hi")).rejects.toEqual(failure("bad-argument", /no bezel global/));
    await view.frames[1].evaluate(`origin = "${origin}"`);
    expose("shared", ECHO, { origins: "all" });
    expect(await view.frames[1].evaluate("Promise.all([shared.echo(1), typeof api])")).toEqual([1, "undefined"]);
  });

  test("the host judges a call by Chromium's word, whatever a page writes to the binding", async () => {
    const calls = [];
    class Base {
      inherited = () => "own field";
      base() {
        return "base";
      }
    }
    class Api extends Base {
      data = 1;
      get getter() {
        return calls.push("getter");
      }
    }
    const foreign = await httpServer((_, response) => response.end("<body>"));
    expose("secret", { leak: () => calls.push("leak") });
    expose("api", new Api(), { origins: [foreign.origin] });
    const view = await shared.app.open(foreign.origin);
    expect(await view.evaluate("Promise.all([Object.keys(api), api.base(), api.inherited()])")).toEqual([
      ["inherited", "base"],
      "base",
      "own field",
    ]);
    // The page rewrites the names in its own messages on their way out.
    const forged = (target) =>
      view.evaluate((target) => {
        const { stringify } = JSON;
        JSON.stringify = (value) => stringify(value).replace("api.base", target);
        const call = api.base();
        JSON.stringify = stringify;
        return call;
      }, target);
    for (const target of [
      "secret.leak",
      "api.constructor",
      "api.toString",
      "api.__proto__",
      "api.__defineGetter__",
      "api.getter",
      "api.data",
      "api.base.call",
    ]) {
      await expect(forged(target)).rejects.toThrow(`${target} is not a method that is exposed to ${foreign.origin}`);
    }
    expect(calls).toEqual([]);
  });

  test("a factory makes one object for each document, which is disposed with it", async () => {
    const disposed = [];
    expose("api", (frame) => {
      let count = 0;
      return { next: () => [++count, frame.url], [Symbol.dispose]: () => disposed.push(count) };
    });
    const { view, origin } = await site();
    expect(await view.evaluate("(async () => (await api).next().then(() => api.next()))()")).toEqual([
      2,
      `${origin}/blank`,
    ]);
    await view.load(`${origin}/blank?2`);
    expect([await view.evaluate("api.next()"), disposed]).toEqual([[1, `${origin}/blank?2`], [2]]);
  });

  test("a page's callback keeps its identity, and is released with its document", async () => {
    const events = new EventEmitter();
    expose("api", {
      on: (listener) => void events.on("tick", listener),
      off: (listener) => void events.off("tick", listener),
    });
    const { view, origin } = await site();
    await view.evaluate(async () => {
      const passing = () => {};
      await Promise.all([api.on(passing), api.on((n) => n * 2), api.off(passing)]);
    });
    const [listener, ...others] = events.listeners("tick");
    expect([await listener(21), others]).toEqual([42, []]);
    await view.load(`${origin}/blank?2`);
    events.emit("tick", "nobody waits for this one");
    await expect(listener(1)).rejects.toEqual(failure("closed"));
  });

  test("survives a page's own origin and toJSON, and neither a broken page nor a blocked one hangs evaluate", async () => {
    const { view, origin } = await site((_, { path }) =>
      html(`<script>${path ? "class Map {}" : "const origin = {}; Array.prototype.toJSON = () => 'odd'"}</script>`),
    );
    await view.load(origin);
    expose("api", { ...ECHO, title: () => view.evaluate("document.title") }, { sync: true });
    expect(await view.evaluate(() => api.echo([1]))).toEqual([1]);
    await expect(view.evaluate("api.title()")).rejects.toThrow(/waits for a blocking call/);
    await view.load(`${origin}/map`);
    await expect(view.evaluate(() => 1)).rejects.toEqual(failure("unsupported", /built-in/));
  });

  test("bad names and objects are refused", () => {
    expose("taken", ECHO);
    for (const args of [
      ["a.b", ECHO],
      ["bezel", ECHO],
      ["taken", ECHO],
      ["api", 5],
      ["api", class {}],
      ["api", ECHO, { origins: ["app.example"] }],
    ]) {
      expect(() => shared.app.expose(...args)).toThrow(failure("bad-argument"));
    }
  });
});

test("addScript runs before the page's scripts in every frame, until it is removed", async () => {
  const { view, origin } = await site((_, { path }) =>
    html(`<script>var saw = window.mark</script>${path ? "" : "<iframe sandbox=allow-scripts src=inner></iframe>"}`),
  );
  const script = during(shared.app.addScript(() => Object.assign(window, { mark: 1 })));
  await view.load(origin);
  expect(await Promise.all(view.frames.map((frame) => frame.evaluate("saw")))).toEqual([1, 1]);
  script.remove();
  await view.load(`${origin}/inner`);
  expect(await view.evaluate("saw")).toBe(undefined);
});

test("contexts and uncaught errors are told of", async () => {
  const { view, origin } = await site(
    content("<script>throw new RangeError('two\\nlines')</script><script>Promise.reject('plain')</script>"),
  );
  const events = [];
  view.use({
    onContextCreated: ({ frame }) => events.push(`created ${frame.url}`),
    onContextReleased: () => events.push("released"),
    onUncaughtException: ({ error }) => events.push([error.name, error.message, error.stack.includes(origin)]),
  });
  await view.load(origin);
  await expect
    .poll(() => events)
    .toEqual(["released", `created ${origin}/`, ["RangeError", "two\nlines", true], ["Error", "plain", true]]);
});
