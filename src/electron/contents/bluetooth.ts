import { launchOptions } from "../browser.ts";
import { isPrevented } from "../events.ts";
import { fromHost } from "./listeners.ts";
import { type Contents, viewOf } from "./registry.ts";

const EVENT = "select-bluetooth-device";

// Chromium for Linux has Web Bluetooth only with this switch, which cannot be set for one window.
launchOptions.args = [...(launchOptions.args ?? []), "--enable-blink-features=WebBluetooth"];

/** Has the listeners of a WebContents choose the Bluetooth device of its page, which gets none without a listener. */
export function watchBluetooth(contents: Contents): void {
  viewOf(contents).use({
    onBluetoothRequest: ({ devices }) =>
      new Promise(
        fromHost(contents, (resolve) => {
          const choose = (id: string): void => resolve(id ? { id } : "cancel");
          const list = devices.map(({ id, name }) => ({ deviceId: id, deviceName: name }));
          if (contents.listenerCount(EVENT) === 0) choose("");
          else if (!isPrevented(contents, EVENT, list, choose)) resolve(devices[0]);
        }),
      ),
  });
}
