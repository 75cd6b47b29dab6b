import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { html, startApp } from "../support/app.js";
import { startBluez } from "../support/bluez.js";
import { useDesktop } from "../support/desktop.js";
import { useElectronApp } from "../support/electron.js";
import { folderWith } from "../support/files.js";
import { has } from "../support/systems.js";

const REQUEST =
  "navigator.bluetooth.requestDevice({ acceptAllDevices: true }).then((it) => it.name, (it) => it.message)";
const CANCELLED = "User cancelled the requestDevice() chooser.";

describe.runIf(has.dbus)("a page's request for a Bluetooth device", () => {
  const cleanUps = [];
  let bluez;
  useDesktop();
  beforeAll(async () => {
    bluez = await startBluez(folderWith({}, (step) => cleanUps.push(step)));
    vi.stubEnv("DBUS_SYSTEM_BUS_ADDRESS", bluez.address);
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    await bluez.stop();
    for (const step of cleanUps) await step();
  });

  test("is answered by onBluetoothRequest, which must name a device that was found", async () => {
    const app = await startApp({ args: ["--enable-blink-features=WebBluetooth"] });
    app.serve("https://app.invalid", () => html(""));
    const view = await app.open("https://app.invalid/");
    const [onBluetoothRequest, onError] = [vi.fn(), vi.fn()];
    view.use({ onBluetoothRequest, onError });
    const request = async () =>
      (await view.cdp.send("Runtime.evaluate", { expression: REQUEST, userGesture: true, awaitPromise: true })).result;

    onBluetoothRequest.mockImplementation(({ devices }) => devices.find(({ name }) => name === "Scale"));
    const chosen = request();
    await expect.poll(() => onBluetoothRequest).toHaveBeenCalled();
    bluez.advertise("Lamp");
    bluez.advertise("Scale");
    expect((await chosen).value).toBe("Scale");

    onBluetoothRequest.mockReturnValue({ id: "absent" });
    expect((await request()).value).toBe(CANCELLED);
    await expect.poll(() => onError.mock.calls[0]?.[0].error.message).toMatch(/one of its devices.* absent/);
  });

  describe("in an Electron app", () => {
    const { inMain } = useElectronApp({ "index.html": "" });
    beforeAll(() =>
      inMain(({ BrowserWindow }) => {
        globalThis.contents = new BrowserWindow().webContents;
        return contents.loadFile("index.html");
      }),
    );
    const request = () => inMain((_, code) => contents.executeJavaScript(code, true), REQUEST);
    async function listen({ prevents }) {
      await inMain((_, prevents) => {
        globalThis.asked = [];
        contents.removeAllListeners("select-bluetooth-device").on("select-bluetooth-device", (event, list, choose) => {
          if (prevents) event.preventDefault();
          asked.push({ list, choose });
        });
      }, prevents);
      const answer = request();
      await expect.poll(() => inMain(() => asked.length)).toBeGreaterThan(0);
      return { answer };
    }

    test("is cancelled without a listener", async () => expect(await request()).toBe(CANCELLED));

    test("gets the first device unless the listener prevents that", async () => {
      const { answer } = await listen({ prevents: false });
      bluez.advertise("Watch");
      expect(await answer).toBe(await inMain(() => asked.flatMap(({ list }) => list)[0].deviceName));
    });

    test("waits for any of the callbacks, of which the first one counts", async () => {
      const { answer } = await listen({ prevents: true });
      bluez.advertise("Fan");
      bluez.advertise("Pen");
      const found = () => inMain(() => asked.at(-1).list.find(({ deviceName }) => deviceName === "Pen"));
      await expect.poll(found).toBeDefined();
      await inMain(
        (_, { deviceId }) => {
          asked[0].choose(deviceId);
          asked.at(-1).choose("");
        },
        await found(),
      );
      expect(await answer).toBe("Pen");
    });

    test("is cancelled by an empty id", async () => {
      const { answer } = await listen({ prevents: true });
      await inMain(() => asked[0].choose(""));
      expect(await answer).toBe(CANCELLED);
    });
  });
});
