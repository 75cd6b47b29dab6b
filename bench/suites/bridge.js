// A page calls the host: with a number, and with 4 MiB each way.
import { createServer } from "node:http";
import { listen, medianOf } from "../measure.js";
import { asPage, launchers } from "../peers.js";

const peers = ["puppeteer", "playwright"];
export const contenders = ["bezel", ...peers];
export const figures = {
  call: { label: "One call, ms", peers, atMost: 0.5 },
  bulk: { label: "4 MiB there and back, ms", peers, atMost: 0.2 },
};

async function start(contender, origin) {
  if (contender === "bezel") {
    const app = await (await import("bezel")).launch({ offscreen: true });
    app.expose("host", { echo: (value) => value }, { origins: [origin] });
    const page = asPage(await app.open(origin));
    await page.evaluate("window.echo = window.echoBytes = host.echo; 0");
    return { page, close: () => app.close() };
  }
  const started = await (await launchers[contender]())();
  await started.page.exposeFunction("echo", (value) => value);
  await started.page.exposeFunction("echoBase64", (text) => Buffer.from(text, "base64").toString("base64"));
  await started.page.goto(origin);
  await started.page.evaluate(
    "window.echoBytes = async (bytes) => Uint8Array.fromBase64(await echoBase64(bytes.toBase64())); 0",
  );
  return started;
}

export async function measure(contender) {
  const { page, close } = await start(
    contender,
    await listen(createServer((_, response) => response.end("<!doctype html>"))),
  );
  const call = await medianOf(7, () =>
    page.evaluate(async () => {
      const begun = performance.now();
      for (let count = 0; count < 500; count++) if ((await echo(count)) !== count) throw new Error("A wrong answer");
      return (performance.now() - begun) / 500;
    }),
  );
  const bulk = await medianOf(7, () =>
    page.evaluate(async () => {
      const bytes = new Uint8Array(4 * 2 ** 20).map((_, index) => index % 251);
      const begun = performance.now();
      const back = await echoBytes(bytes);
      const time = performance.now() - begun;
      if (back.length !== bytes.length || back.at(-1) !== bytes.at(-1)) throw new Error("A wrong answer");
      return time;
    }),
  );
  await close();
  return { call, bulk };
}
