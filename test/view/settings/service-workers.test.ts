import { embedded, launch } from "bezel";
import { expect, test } from "vitest";
import { failure, startApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";

const ORIGIN = "https://workers.invalid";
const FILES = {
  "index.html": "<body>",
  data: "network",
  "sw.js": `onactivate = () => clients.claim();
    onfetch = (event) => { if (event.request.url.endsWith("data")) event.respondWith(new Response("worker")) }`,
  "worker.js": "fetch('data').then((response) => response.text()).then(postMessage)",
  "shared.js": "onconnect = async ({ ports }) => ports[0].postMessage(await (await fetch('data')).text())",
};

/** Runs in the page, and says who answers it, a dedicated worker and a shared one. */
function whoAnswers() {
  const heard = (port) => new Promise((done) => Object.assign(port, { onmessage: ({ data }) => done(data) }));
  return Promise.all([
    fetch("data").then((response) => response.text()),
    heard(new Worker("worker.js")),
    heard(new SharedWorker("shared.js").port),
  ]);
}

test('"block" refuses a new service worker, and passes over one that the profile has', async () => {
  const profile = folderWith();
  async function visit(serviceWorkers) {
    const app = await startApp({ profile, serviceWorkers });
    app.serve(ORIGIN, embedded(FILES));
    return { app, view: await app.open(ORIGIN) };
  }
  const first = await visit("allow");
  await first.view.evaluate(
    "new Promise((done) => { navigator.serviceWorker.oncontrollerchange = () => done(); navigator.serviceWorker.register('sw.js') })",
  );
  expect(await first.view.evaluate(whoAnswers)).toEqual(["worker", "worker", "worker"]);
  await first.app.close();

  const { view } = await visit("block");
  expect(await view.evaluate(whoAnswers)).toEqual(["network", "network", "network"]);
  expect(await view.evaluate("navigator.serviceWorker.register('sw.js').catch(({ name }) => name)")).toBe(
    "SecurityError",
  );
  expect(await view.evaluate("navigator.serviceWorker.getRegistrations().then(({ length }) => length)")).toBe(1);
  await expect(launch({ serviceWorkers: false })).rejects.toEqual(failure("bad-argument", /serviceWorkers/));
});
