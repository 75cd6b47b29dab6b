import { expect, test } from "vitest";
import { sharedApp, signal } from "../../support/app.js";

const shared = sharedApp();
const MiB = 2 ** 20;
const CHUNK = new Uint8Array(MiB / 16);

function bytes(size, hasLength) {
  let left = size;
  const pull = (controller) => {
    left -= CHUNK.length;
    return left < 0 ? controller.close() : controller.enqueue(CHUNK);
  };
  // Without no-store, Chromium would read the whole body into the page's memory.
  const headers = { "cache-control": "no-store", ...(hasLength && { "content-length": size }) };
  return new Response(new ReadableStream({ pull }), { headers });
}

test.each([
  [3, 40, true],
  [8, 16, true],
  [8, 16, false],
  [8, 4, true],
  [20, 1, true],
])(
  "%i unread responses of %i MiB hold up none that started with them (length known: %s)",
  async (count, size, hasLength) => {
    const [asked, othersRead] = [[], signal()];
    const { view } = await shared.site(async (_, { path }) => {
      asked.push(path);
      if (path === "slow") await othersRead;
      return path === "small" || path === "slow" ? new Response("text") : bytes(size * MiB, hasLength);
    });
    await view.evaluate((count) => {
      window.sizeOf = async (response) => (await (await response).arrayBuffer()).byteLength;
      window.unread = Array.from({ length: count }, (_, index) => fetch(`/unread${index}`));
      window.others = ["/small", "/large", "/slow"].map((url) => sizeOf(fetch(url)));
    }, count);
    expect(await view.evaluate("Promise.all(unread).then(() => Promise.all(others.slice(0, 2)))")).toEqual([
      4,
      size * MiB,
    ]);
    othersRead.resolve();
    expect(await view.evaluate("Promise.all([others[2], sizeOf(unread[0]), sizeOf(unread.at(-1))])")).toEqual([
      4,
      size * MiB,
      size * MiB,
    ]);
    expect(asked.filter((path, index) => asked.indexOf(path) < index)).toEqual([]);
    await view.close();
  },
);

test("unread responses hold up neither a stream that began with them, nor a later POST", async () => {
  let events;
  const start = (controller) => {
    events = controller;
    events.enqueue(Buffer.from("first"));
  };
  const { view } = await shared.site((_, { path }) => {
    if (path.startsWith("unread")) return bytes(16 * MiB, true);
    return new Response(path === "events" ? new ReadableStream({ start }) : "posted");
  });
  await view.evaluate(async () => {
    window.all = await Promise.all(["unread0", "events", "unread1", "unread2", "unread3"].map((url) => fetch(url)));
  });
  expect(await view.evaluate("fetch('post', { method: 'POST', body: 'x' }).then((answer) => answer.text())")).toBe(
    "posted",
  );
  events.enqueue(Buffer.from(" last"));
  events.close();
  expect(await view.evaluate("all[1].text()")).toBe("first last");
  await view.close();
});
