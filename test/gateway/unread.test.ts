import { expect, test } from "vitest";
import { sharedApp, signal } from "../support/app.js";

const shared = sharedApp();
const MiB = 2 ** 20;
const CHUNK = new Uint8Array(MiB / 16);

function bytes(size, hasLength) {
  let left = size;
  const pull = (controller) => {
    left -= CHUNK.length;
    return left < 0 ? controller.close() : controller.enqueue(CHUNK);
  };
  return new Response(new ReadableStream({ pull }), { headers: hasLength ? { "content-length": size } : {} });
}

test.each([
  [3, 40, true],
  [12, 40, true],
  [12, 40, false],
  [12, 4, true],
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
