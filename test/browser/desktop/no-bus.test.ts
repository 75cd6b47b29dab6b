import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { platform } from "../../../src/platform/current.ts";
import { failure, startApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { iconOf } from "../../support/session-bus.js";
import { has } from "../../support/systems.js";

const FEATURES = ["tray", "notifications", "native-dialogs"];

describe.runIf(has.dbus)("every service is missing", () => {
  async function expectNone(address, reason) {
    vi.stubEnv("DBUS_SESSION_BUS_ADDRESS", address);
    vi.stubEnv("XDG_RUNTIME_DIR", folderWith());
    onTestFinished(vi.unstubAllEnvs);
    const { services } = platform.desktop;
    const outcomes = await Promise.all([
      ...FEATURES.map(async (feature) => (await services[feature]()).isAvailable()),
      (await services.tray()).show({}).catch((error) => error),
    ]);
    expect(outcomes).toEqual([false, false, false, failure("unsupported", reason)]);
  }
  async function socketThat(onConnection) {
    const path = join(folderWith(), "bus");
    const server = createServer(onConnection).listen(path);
    onTestFinished(() => void server.close());
    await once(server, "listening");
    return `unix:path=${path}`;
  }

  test.each([undefined, "disabled:", "nonsense"])("when the bus's address is %s", (address) =>
    expectNone(address, /no D-Bus session bus/),
  );
  test("when the bus's socket has gone", () => expectNone(`unix:path=${folderWith()}/bus`, /ENOENT/));
  test("when the bus hangs up", async () => expectNone(await socketThat((socket) => socket.resume().end()), /bus/));
  test("when the bus never answers", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const address = await socketThat((socket) => socket.resume() && vi.advanceTimersByTime(5000));
    await expectNone(address, /5 seconds/);
  });
});

test("an off-screen app has none of the desktop's services", async () => {
  const app = await startApp();
  expect(await Promise.all(FEATURES.map((feature) => app.supports(feature)))).toEqual([false, false, false]);
  await expect(app.tray({ icon: await iconOf("ffffff") })).rejects.toEqual(failure("unsupported", /off-screen/));
  await expect(app.notify({ title: "a" })).rejects.toEqual(failure("unsupported", /off-screen/));
});
