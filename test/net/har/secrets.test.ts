import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { redactUpload, redactUrl } from "../../../src/net/har/secrets/formats.ts";
import { sharedApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { httpServer } from "../../support/servers.js";

const shared = sharedApp();
const JWT = `eyJhbGciOiJIUzI1NiJ9.${btoa('{"name":"Ann"}').replaceAll("=", "")}.DUMMYsignature1`;
const LOGIN = { access_token: "DUMMY-token-0123456789", id: JWT, label: { password: "Password" }, user: "Zoë" };

async function logIn(password) {
  const post = async (path, body, headers) => (await fetch(path, { method: "POST", body, headers })).text();
  const form = new FormData();
  form.set("user[password]", password);
  const { access_token: token, id, ...rest } = JSON.parse(await post("/login", JSON.stringify({ password })));
  return [
    rest,
    JSON.parse(atob(id.split(".")[1])),
    await post("/form", new URLSearchParams({ user: "bob", pwd: password })),
    await post("/form", new URLSearchParams({ user: "ann", pwd: password })),
    await post("/form", form),
    await post(`/me/${token}?api_key=${password}`, token, { authorization: `Bearer ${token}`, "x-api-key": password }),
    await post("/away"),
    document.cookie,
  ];
}

async function recordLogin(options) {
  const { origin, server } = await httpServer(async (request, response) => {
    const body = String(Buffer.concat(await request.toArray()));
    if (request.url === "/away") response.writeHead(303, { location: "/back?code=DUMMY-0123456789abcdef" }).end();
    else if (request.url === "/login") {
      const cookies = ["sid=DUMMY-session; HttpOnly", "theme=dark"];
      response.writeHead(200, {
        "content-type": "application/json",
        "content-encoding": "gzip",
        "set-cookie": cookies,
      });
      response.end(gzipSync(JSON.stringify(LOGIN)));
    } else response.setHeader("content-type", "text/html").end(/user=(\w+)/.exec(body)?.[1] ?? "fine");
  });
  const [path, url] = [join(folderWith(), "a.har"), `${origin}/?token=DUMMY-link`];
  const recording = await shared.app.recordHar(path, options);
  const seen = await (await shared.app.open(url)).evaluate(logIn, "DUMMY-password");
  await recording.close();
  server.close().closeAllConnections();
  const decodeBodies = (_, value) => (value?.encoding === "base64" ? atob(value.text) : value);
  return { path, url, seen, text: JSON.stringify(JSON.parse(readFileSync(path, "utf8"), decodeBodies)) };
}

test("a recorded login has no secret, and replays", async () => {
  const { path, url, seen, text } = await recordLogin();
  expect(text.match(/.{0,40}DUMMY.{0,20}/g)).toBe(null);
  await shared.app.cookies.delete();
  shared.during(await shared.app.replayHar(path));
  expect(await (await shared.app.open(url)).evaluate(logIn, "another")).toEqual(seen);
  expect(seen.slice(1, 4)).toEqual([{ name: "Ann" }, "bob", "ann"]);
});

test("requests that differ only in a long key each get their own answer", async () => {
  const { origin, server } = await httpServer(({ url }, response) => response.end(url.slice(-1)));
  const path = join(folderWith(), "a.har");
  const get = async (last) => (await shared.app.fetch(`${origin}/?key=settings.of.the.user.${last}`)).text();
  const recording = await shared.app.recordHar(path);
  expect([await get("a"), await get("b")]).toEqual(["a", "b"]);
  await recording.close();
  server.close().closeAllConnections();
  expect(readFileSync(path, "utf8")).not.toContain("settings.of");
  shared.during(await shared.app.replayHar(path));
  expect([await get("b"), await get("a")]).toEqual(["b", "a"]);
});

test("keepSecrets keeps them", async () => {
  const { text } = await recordLogin({ keepSecrets: true });
  for (const secret of ["DUMMY-password", "DUMMY-session", "DUMMY-link", JWT]) expect(text).toContain(secret);
  expect(text).not.toContain("REDACTED");
});

test.each([
  [
    "https://a:b@c/?q=a+b%2f&code=US&pageToken=2#id_token=x",
    "https://a:REDACTED@c/?q=a+b%2f&code=US&pageToken=2#id_token=REDACTED",
  ],
  ["/a;jsessionid=1?next=%2Fb%3Ftoken%3Dx&author=x", "/a;jsessionid=REDACTED?next=%2Fb%3Ftoken%3DREDACTED&author=x"],
])("the URL %s loses only its secrets", (url, redacted) => {
  expect([redactUrl(url), redactUrl(redacted)]).toEqual([redacted, redacted]);
});

test.each([
  ["application/json", '{ "a": [{ "newPassword" : "x\\"y" }], "n": 1.0, "é": "é" }', '"x\\"y"', '"REDACTED"'],
  ["application/json", '[{"name":"password","value":"one"},{"name":"user","value":"two"}]', "one", "REDACTED"],
  ["application/json", '{"pin":1234,"max_tokens":5}', "1234", '"REDACTED"'],
  ["text/plain", "user=a&password=one", "one", "REDACTED"],
  ["text/xml", "<a><b:Password c='d'>one</b:Password></a>", "one", "REDACTED"],
])("the %s upload %s loses only its secret", (type, body, secret, standIn) => {
  expect(String(redactUpload(Buffer.from(body), type))).toBe(body.replace(secret, standIn));
});
