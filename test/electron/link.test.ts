import { MessageChannel, Worker } from "node:worker_threads";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { AppLink } from "../../src/electron/link/app-link.ts";
import { ROOT } from "../support/files.js";

const HOST = `
  import { workerData } from "node:worker_threads";
  import { HostLink } from "./src/electron/link/host-link.ts";
  class Counter {
    count = 0;
    add(step) { return (this.count += step); }
    async later(value) { await new Promise(setImmediate); return value; }
    async addSoon() { await await await 0; return ++this.count; }
    async read() { return this.count; }
    promised(value) { return this.later(value); }
    fail() { throw Object.assign(new Error("No."), { code: "closed" }); }
    isSelf(other) { return other === this; }
    async run(work, ...args) { return await work(...args); }
    tell(listener) { listener(1); listener(2); }
    async shout(request) { return new Response((await request.text()).toUpperCase(), { status: 201, headers: request.headers }); }
    async exit() { process.exit(); }
  }
  new HostLink(workerData).serve({ open: async () => new Counter() });`;
const [{ text }] = buildSync({
  stdin: { contents: HOST, resolveDir: ROOT },
  bundle: true,
  write: false,
  platform: "node",
  target: "node20",
}).outputFiles;

function open() {
  const { port1, port2 } = new MessageChannel();
  const posted = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(text, { eval: true, workerData: { port: port2, posted }, transferList: [port2] });
  onTestFinished(() => worker.terminate());
  const link = new AppLink({ port: port1, posted });
  return { link, counter: link.wait(link.call("open")) };
}

test("the host's objects keep their properties, their identity and their errors", () => {
  const { counter } = open();
  counter.count = 2;
  expect([counter.add(3), counter.count, counter.isSelf(counter)]).toEqual([5, 5, true]);
  expect(() => counter.fail()).toThrow(expect.objectContaining({ message: "No.", code: "closed" }));
});

test("a promise can be awaited, or waited for", async () => {
  const { link, counter } = open();
  const first = counter.later("a");
  expect([link.wait(counter.promised("b")), link.wait(first), await counter.later("c")]).toEqual(["b", "a", "c"]);
  expect(await counter.run((a, same) => [a + 1, same === counter], 1, counter)).toEqual([2, true]);
});

test("callbacks wait until a synchronous call has returned, and keep their order", async () => {
  const { counter } = open();
  const heard = [];
  counter.tell((number) => heard.push(number));
  expect(heard).toEqual([]);
  await counter.later();
  expect(heard).toEqual([1, 2]);
});

test("in a burst, the host's promises run between calls of different methods, and nothing is lost", async () => {
  const { counter } = open();
  const steps = Array.from({ length: 6000 }, (_, index) => index);
  const isRead = (index) => index > 3000 && index % 7 === 0;
  const counts = await Promise.all(steps.map((index) => (isRead(index) ? counter.read() : counter.addSoon())));
  let added = 0;
  expect(counts).toEqual(steps.map((index) => (isRead(index) ? added : ++added)));
});

test("data that looks like a reference stays data, and cycles survive", async () => {
  const { counter } = open();
  const data = JSON.parse('{ "fake": { "kind": "returned", "id": 1 }, "__proto__": { "x": 1 } }');
  Object.assign(data, { self: data, when: new Date(5), bytes: new Uint8Array([1]), counter });
  const { fake, self, when, bytes, ...rest } = await counter.later(data);
  expect([fake, self.self === self, when, bytes]).toEqual([data.fake, true, data.when, data.bytes]);
  expect([self.x, rest.counter === counter]).toEqual([undefined, true]);
});

test("requests and responses cross with their bodies", async () => {
  const request = new Request("https://a.example/", { method: "POST", body: "hello", headers: { a: "b" } });
  const response = await open().counter.shout(request);
  expect([response.status, response.headers.get("a"), await response.text()]).toEqual([201, "b", "HELLO"]);
});

test("a host that ends fails the call that waits for it, and later ones", () => {
  const { link, counter } = open();
  expect(() => link.wait(counter.exit())).toThrow(/has ended/);
  expect(() => counter.count).toThrow(/has ended/);
});
