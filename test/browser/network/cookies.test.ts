import { beforeEach, describe, expect, test } from "vitest";
import { failure, html, sharedApp } from "../../support/app.js";

const shared = sharedApp();
const [A, B, WIDGET] = ["https://www.a.example", "https://b.example", "https://widget.example"];
const partitioned = (pair) => ({ "set-cookie": `${pair}; Secure; SameSite=None; Partitioned; Path=/` });

test("partitioned cookies keep their partitions through list, delete and set", async () => {
  const { app } = shared;
  const sent = {};
  let isFirst = true;
  for (const origin of [A, B, WIDGET]) {
    app.serve(origin, ({ url, headers }) => {
      if (url === `${origin}/`) sent[origin] = headers.get("cookie");
      const body = origin === WIDGET ? "" : `<iframe src="${WIDGET}"></iframe>`;
      return html(body, {
        headers: isFirst && url === `${origin}/` ? partitioned(origin === A ? "top=1" : "framed=1") : {},
      });
    });
  }
  const view = await app.open(A);
  isFirst = false;
  const saved = JSON.parse(JSON.stringify(await app.cookies.list()));
  expect(saved.map(({ partition }) => partition)).toEqual(["https://a.example", "https://a.example"]);
  expect([await app.cookies.delete(), await app.cookies.list()]).toEqual([2, []]);
  for (const cookie of saved) await app.cookies.set(cookie);
  await view.load(A);
  expect([sent[A], sent[WIDGET]]).toEqual(["top=1", "framed=1"]);
  await view.load(B);
  expect(sent[WIDGET]).toBe(null);
  await app.cookies.delete();
});

test("context.fetch sends and stores the cookies of its own site's partition alone", async () => {
  const { app } = shared;
  app.serve(WIDGET, ({ headers }) => new Response(headers.get("cookie") ?? "none", { headers: partitioned("own=1") }));
  await app.cookies.set({ name: "framed", value: "1", url: WIDGET, sameSite: "None", partition: A });
  const sent = async () => (await app.fetch(WIDGET)).text();
  expect([await sent(), await sent()]).toEqual(["none", "own=1"]);
  const partitions = Object.fromEntries((await app.cookies.list()).map(({ name, partition }) => [name, partition]));
  expect(partitions).toEqual({ framed: "https://a.example", own: WIDGET });
});

test("a partition that is no site is refused", async () => {
  await expect(shared.app.cookies.set({ name: "a", value: "1", url: WIDGET, partition: "a.example" })).rejects.toEqual(
    failure("bad-argument", /partition/),
  );
});

describe("delete", () => {
  const TWINS = [
    { value: "host", domain: "shop.example" },
    { value: "dotted", domain: ".shop.example" },
    { value: "path", domain: "shop.example", path: "/cart" },
    { value: "partitioned", domain: "shop.example", partition: A },
    { value: "sub", domain: "www.shop.example" },
    { value: "other", domain: "mail.example" },
  ];
  const gone = async () => {
    const left = (await shared.app.cookies.list()).map(({ value }) => value);
    return TWINS.map(({ value }) => value).filter((value) => !left.includes(value));
  };
  const fill = async () => {
    await shared.app.cookies.delete();
    for (const twin of TWINS) await shared.app.cookies.set({ name: "id", secure: true, ...twin });
  };
  beforeEach(fill);

  test("takes a cookie from list, and deletes only that one", async () => {
    for (const cookie of await shared.app.cookies.list()) {
      expect([await shared.app.cookies.delete(cookie), await gone()]).toEqual([1, [cookie.value]]);
      await fill();
    }
  });

  test.each([
    [{ domain: "Shop.example" }, ["host", "dotted", "path", "partitioned"]],
    [{ domain: ".shop.example" }, ["dotted"]],
    [{ path: "/cart" }, ["path"]],
    [{ partition: A }, ["partitioned"]],
  ])("matches %o", async (match, values) => {
    expect([await shared.app.cookies.delete(match), await gone()]).toEqual([values.length, values]);
  });

  test("refuses a match that it does not understand", async () => {
    const url = "https://shop.example/";
    const matches = [
      url,
      new URL(url),
      [],
      {},
      null,
      undefined,
      { name: undefined },
      { name: "id", host: "shop.example" },
    ];
    for (const match of [...matches, { value: "host" }, { name: 1 }, { domain: url }])
      await expect(shared.app.cookies.delete(match)).rejects.toEqual(failure("bad-argument"));
    expect(await gone()).toEqual([]);
  });
});
