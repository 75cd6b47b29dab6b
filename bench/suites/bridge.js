// A page calls the program: one call at a time, 5,000 at once, and with 4 MiB each way. All are on the headless shell.
import { createServer } from "node:http";
import { WebSocketServer } from "ws";
import { loadBare } from "../floor.js";
import { listen, medianOf } from "../measure.js";
import { asPage, headlessShell, launchers, ON_SHELL, peerShell } from "../peers.js";
import { launchQt, qtContender } from "../qt.js";
import { libraryOf } from "../release.js";
import { makeSite } from "../site.js";

const peers = ["puppeteer", "playwright"];
const floors = ["floor", "socket"];
export const contenders = ["bezel", ...peers, ...floors, ...qtContender()];
export const figures = {
  call: { label: "One call at a time, ms", peers: ["puppeteer"], atMost: 0.6 },
  burst: {
    label: "5,000 at once, calls a second",
    peers,
    atLeast: 10,
    shows: contenders.filter((each) => !floors.includes(each)),
  },
  bulk: { label: "4 MiB there and back, ms", peers, atMost: 0.2, shows: ["bezel", ...peers] },
};

/** The least that a call over DevTools can be: one event to the program, and one command back, with no envelope. */
async function echoOverPipe({ send, next }) {
  await send("Runtime.addBinding", { name: "ask" });
  await send("Runtime.evaluate", {
    expression: "var echo = (value) => new Promise((resolve) => ((window.answer = resolve), ask(String(value))))",
  });
  void (async () => {
    for (;;) void send("Runtime.evaluate", { expression: `answer(${(await next("Runtime.bindingCalled")).payload})` });
  })();
}

/** The same over a WebSocket, on which a call has no order with the page's events. */
async function echoOverSocket({ send }, server) {
  new WebSocketServer({ server }).on("connection", (socket) => socket.on("message", (text) => socket.send(`${text}`)));
  const expression = `var socket = new WebSocket("/");
    socket.onmessage = ({ data }) => answer(Number(data));
    var echo = (value) => new Promise((resolve) => ((window.answer = resolve), socket.send(value)));
    new Promise((resolve) => (socket.onopen = resolve))`;
  await send("Runtime.evaluate", { expression, awaitPromise: true });
}

async function startBare(contender, origin, server) {
  const { send, next, close } = await loadBare(peerShell(), `${origin}/`);
  await (contender === "floor" ? echoOverPipe : echoOverSocket)({ send, next }, server);
  const evaluate = async (work) =>
    (await send("Runtime.evaluate", { expression: `(${work})()`, awaitPromise: true })).result.value;
  return { page: { evaluate }, close };
}

async function start(contender, origin, server) {
  if (floors.includes(contender)) return await startBare(contender, origin, server);
  if (contender === "qt") {
    const started = launchQt(makeSite());
    await started.page.goto(`${started.origin}/`);
    return started;
  }
  if (!peers.includes(contender)) {
    const { bezel, options } = await libraryOf(contender);
    const app = await bezel.launch({ offscreen: true, executable: headlessShell(), ...options });
    app.expose("host", { echo: (value) => value }, { origins: [origin] });
    const page = asPage(await app.open(origin));
    await page.evaluate("window.echo = window.echoBytes = host.echo; 0");
    return { page, close: () => app.close() };
  }
  const started = await (await launchers[contender]())([], ON_SHELL[contender]());
  await started.page.exposeFunction("echo", (value) => value);
  await started.page.exposeFunction("echoBase64", (text) => Buffer.from(text, "base64").toString("base64"));
  await started.page.goto(origin);
  await started.page.evaluate(
    "window.echoBytes = async (bytes) => Uint8Array.fromBase64(await echoBase64(bytes.toBase64())); 0",
  );
  return started;
}

async function timeCalls() {
  const begun = performance.now();
  for (let count = 0; count < 500; count++) if ((await echo(count)) !== count) throw new Error("A wrong answer");
  return (performance.now() - begun) / 500;
}

async function timeBurst() {
  const begun = performance.now();
  const answers = await Promise.all(Array.from({ length: 5000 }, (_, index) => echo(index)));
  const time = performance.now() - begun;
  if (answers.some((answer, index) => answer !== index)) throw new Error("A wrong answer");
  return 5e6 / time;
}

async function timeBulk() {
  const bytes = new Uint8Array(4 * 2 ** 20).map((_, index) => index % 251);
  const begun = performance.now();
  const back = await echoBytes(bytes);
  const time = performance.now() - begun;
  if (back.length !== bytes.length || back.at(-1) !== bytes.at(-1)) throw new Error("A wrong answer");
  return time;
}

export async function measure(contender) {
  const server = createServer((_, response) => response.end("<!doctype html>"));
  const { page, close } = await start(contender, await listen(server), server);
  const call = await medianOf(5, () => page.evaluate(timeCalls));
  const burst = floors.includes(contender) ? undefined : await medianOf(3, () => page.evaluate(timeBurst));
  // Qt's channel carries no bytes.
  const bulk = ["qt", ...floors].includes(contender) ? undefined : await medianOf(3, () => page.evaluate(timeBulk));
  await close();
  return { call, burst, bulk };
}
