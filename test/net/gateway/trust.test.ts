import { X509Certificate } from "node:crypto";
import net from "node:net";
import { join } from "node:path";
import tls from "node:tls";
import { proxy, replaceText } from "bezel";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { WebSocketServer } from "ws";
import { chainedToRoots } from "../../../src/base/certificates.ts";
import { addedAuthorities } from "../../../src/platform/linux/network/authorities.ts";
import { failure, sharedApp, startApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { httpServer, listen } from "../../support/servers.js";
import { has } from "../../support/systems.js";
import { authority, certificate, httpsServer } from "../../support/tls.js";

const shared = sharedApp();
afterEach(() => vi.unstubAllEnvs());

async function newContext(options) {
  const context = await shared.app.createContext(options);
  onTestFinished(() => context.close());
  return context;
}

async function site(identity) {
  const hello = (_request, response) => response.setHeader("content-type", "text/html").end("hello");
  const started = await (identity ? httpsServer(hello, identity) : httpServer(hello));
  new WebSocketServer({ server: started.server }).on("connection", (socket) => socket.send("hello"));
  return started;
}

const textAt = async (view, url) => (await view.load(url)) && view.evaluate("document.body.innerText");
const fetched = async (context, url) => (await context.fetch(url)).text();
const firstMessage = (view, origin) =>
  view.evaluate(`new Promise((resolve) => {
    const socket = new WebSocket("${origin.replace("http", "ws")}");
    socket.onmessage = ({ data }) => resolve(data);
    socket.onerror = () => resolve("failed");
  })`);

async function expectEveryRoute(context, identity) {
  const [tunnelled, filtered, sockets, plain] = await Promise.all([identity, identity, identity, undefined].map(site));
  context.filter(`${filtered.origin}/*`, replaceText("hello", "filtered"));
  context.serve("https://front.invalid", proxy(tunnelled.origin));
  const view = await context.open();
  expect({
    tunnelled: await textAt(view, tunnelled.origin),
    filtered: await textAt(view, filtered.origin),
    proxy: await textAt(view, "https://front.invalid/"),
    fetch: await fetched(context, tunnelled.origin),
    plain: await textAt(view, plain.origin),
    wss: await firstMessage(view, sockets.origin),
    hostedWss: await firstMessage(view, filtered.origin),
    ws: await firstMessage(view, plain.origin),
  }).toEqual({
    ...Object.fromEntries(
      ["tunnelled", "proxy", "fetch", "plain", "wss", "hostedWss", "ws"].map((key) => [key, "hello"]),
    ),
    filtered: "filtered",
  });
}

test("certificateAuthorities are trusted on every route, by their own context alone", async () => {
  const company = authority();
  const identity = company.issue();
  await expectEveryRoute(await newContext({ certificateAuthorities: [company.pem] }), identity);
  const { origin } = await site(identity);
  for (const load of [() => shared.app.open(origin), () => shared.app.fetch(origin)])
    await expect(load()).rejects.toEqual(failure("load-failed", /ERR_CERT_AUTHORITY_INVALID/));
});

test.runIf(has.linux)("the system's store is trusted on every route, in the headless shell too", async () => {
  const company = authority();
  vi.stubEnv("SSL_CERT_FILE", company.path);
  await expectEveryRoute(await startApp({ offscreen: "stepped" }), company.issue());
});

test("a wrong name, an expired certificate and another authority are still refused", async () => {
  const company = authority();
  const context = await newContext({ certificateAuthorities: [company.pem] });
  const view = await context.open();
  for (const [identity, error] of [
    [company.issue({ names: "DNS:other.example" }), /ERR_CERT_COMMON_NAME_INVALID/],
    [company.issue({ days: -1 }), /ERR_CERT_DATE_INVALID/],
    [authority("another authority").issue(), /ERR_CERT_AUTHORITY_INVALID/],
    // This authority has the company's name, but not its key.
    [authority().issue(), /ERR_CERT_/],
  ]) {
    const { origin, seen } = await site(identity);
    await expect(view.load(origin)).rejects.toEqual(failure("load-failed", error));
    await expect(context.fetch(origin)).rejects.toEqual(failure("load-failed", error));
    expect(seen).toEqual([]);
  }
});

test("a server that was trusted is refused once its certificate is a bad one", async () => {
  const company = authority();
  const { origin, server } = await site(company.issue());
  const view = await (await newContext({ certificateAuthorities: [company.pem] })).open(origin);
  server.setSecureContext(authority("another authority").issue());
  server.closeAllConnections();
  await expect(view.load(`${origin}/later`)).rejects.toEqual(failure("load-failed", /ERR_CERT_AUTHORITY_INVALID/));
});

test("a server of another authority stays tunnelled, even with an expired certificate", async () => {
  const context = await newContext({ certificateAuthorities: [authority().pem] });
  context.use({ onCertificateError: ({ view }) => view && "allow" });
  const { origin, seen } = await site(authority("another authority").issue({ days: -1 }));
  expect(await textAt(await context.open(), origin)).toBe("hello");
  expect(seen).toHaveLength(1);
});

test("the authorities also serve beside a client certificate, and for an https proxy", async () => {
  const company = authority();
  const [identity, client] = [company.issue(), certificate("client")];
  const { origin } = await site({ ...identity, requestCert: true, ca: client.cert });
  const context = await newContext({
    certificateAuthorities: [company.pem],
    clientCertificates: [{ origin, cert: client.cert, key: client.key }],
  });
  expect(await fetched(context, origin)).toBe("hello");
  const behind = await site();
  const port = await listen(
    tls.createServer(identity, (socket) => socket.pipe(net.connect(behind.port, "127.0.0.1")).pipe(socket)),
  );
  await context.setProxy({ server: `https://127.0.0.1:${port}` });
  expect(await fetched(context, "http://wiki.test/")).toBe("hello");
});

test("an authority is read however its file was saved, and anything else is refused", async () => {
  const [company, other] = [authority(), authority("another authority")];
  const identity = company.issue();
  const { origin } = await site(identity);
  for (const saved of [
    `\ufeffBag Attributes\n${other.pem}${company.pem}`.replaceAll("\n", "\r\n"),
    Buffer.from(`\ufeff${company.pem}`, "utf16le"),
    new Uint8Array(new X509Certificate(company.pem).raw),
  ])
    expect(await fetched(await newContext({ certificateAuthorities: [saved] }), origin)).toBe("hello");
  for (const bad of [company.path, identity.key, company.pem.slice(0, 200), "", 7])
    await expect(newContext({ certificateAuthorities: [company.pem, bad] })).rejects.toEqual(
      failure("bad-argument", /^certificateAuthorities\[1\] (?!.*PRIVATE)/s),
    );
  await expect(newContext({ certificateAuthorities: company.pem })).rejects.toEqual(failure("bad-argument", /a list/));
});

test.runIf(has.linux)("of a Linux store, only what an administrator has added and installed counts", () => {
  const [shipped, added, notInstalled] = ["shipped", "added", "not installed"].map((name) => authority(name).pem);
  vi.stubEnv("SSL_CERT_FILE", "");
  const root = folderWith({
    "etc/ssl/certs/ca-certificates.crt": shipped + added,
    "usr/local/share/ca-certificates/company/root.crt": added.replaceAll("\n", "\r\n"),
    "usr/local/share/ca-certificates/later.crt": notInstalled,
  });
  expect(addedAuthorities(root)).toEqual([added]);
});

test.runIf(has.linux)("public authorities in SSL_CERT_FILE do not count as added", () => {
  const added = authority().pem;
  const root = folderWith({ "cacert.pem": [...tls.rootCertificates, added].join("\n") });
  vi.stubEnv("SSL_CERT_FILE", join(root, "cacert.pem"));
  expect(addedAuthorities(root)).toEqual([added]);
});

test("of a store that mixes roots with other certificates, only what leads to a root counts", () => {
  const [company, namesake] = [authority(), authority()];
  const [issued, stray] = [company, namesake].map((each) => String(new X509Certificate(each.issue().cert)));
  expect(chainedToRoots([stray, issued, company.pem])).toEqual([company.pem, issued]);
});
