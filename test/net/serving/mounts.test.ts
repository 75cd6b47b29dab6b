import { setImmediate as nextTurn } from "node:timers/promises";
import { content } from "bezel";
import { expect, onTestFinished, test, vi } from "vitest";
import { Connection } from "../../../src/cdp/connection.ts";
import { sharedApp } from "../../support/app.js";

const shared = sharedApp();

test.each([
  ["at once", 2000],
  ["over 100 turns", 20],
])("2,000 origins that are mounted %s reach an open view in few messages, and each works", async (_name, perTurn) => {
  const { app } = shared;
  const { view } = await shared.site();
  shared.during(app.expose("api", { echo: (value) => value }));
  const writes = vi.spyOn(Connection.prototype, "write");
  onTestFinished(() => writes.mockRestore());
  const mounts = [];
  for (let count = 0; count < 2000; count++) {
    mounts.push(app.serve(`https://many${count}.invalid/`, content("<p>", { type: "text/html" })));
    if (count % perTurn === 0) await nextTurn();
  }
  await view.load("https://many1999.invalid/");
  expect(await view.evaluate("api.echo(7)")).toBe(7);
  for (const mount of mounts) mount.remove();
  expect(await view.evaluate("typeof api")).toBe("undefined");
  const scripts = writes.mock.calls.filter(([, method]) => method === "Page.addScriptToEvaluateOnNewDocument");
  expect(scripts.length).toBeLessThan(2000 / perTurn + 10);
});
