import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Message, sessionBus, Variant } from "@jellybrick/dbus-next";

const ADAPTER = "/org/bluez/hci0";
const SIGNATURES = { string: "s", boolean: "b", number: "n" };

const propertiesOf = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, new Variant(SIGNATURES[typeof value], value)]));

/**
 * Starts a system bus in `folder`, with a stand-in for Linux's Bluetooth service, whose real one needs a radio. Chromium
 * finds it by `DBUS_SYSTEM_BUS_ADDRESS`.
 */
export async function startBluez(folder) {
  const config = join(folder, "system-bus.conf");
  // Under root, Chromium has another user id than the bus sees, so it can connect only anonymously.
  writeFileSync(
    config,
    `<busconfig><listen>unix:dir=${folder}</listen><allow_anonymous/><policy context="default">
      <allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>`,
  );
  const stdio = ["ignore", "pipe", "ignore"];
  const daemon = spawn("dbus-daemon", [`--config-file=${config}`, "--print-address"], { stdio });
  const address = String(await once(daemon.stdout, "data")).trim();
  const bus = sessionBus({ busAddress: address });
  const adapter = propertiesOf({ Address: "00:00:00:00:00:01", Alias: "Radio", Powered: true, Discovering: false });
  const objects = {
    "/org/bluez": { "org.bluez.AgentManager1": {} },
    [ADAPTER]: { "org.bluez.Adapter1": adapter },
  };
  const signal = (...parts) => bus.send(Message.newSignal(...parts));
  const tellOfObjects = (...parts) => signal("/", "org.freedesktop.DBus.ObjectManager", ...parts);
  bus.addMethodHandler((call) => {
    const body = call.member === "GetManagedObjects" ? ["a{oa{sa{sv}}}", [objects]] : [];
    bus.send(Message.newMethodReturn(call, ...body));
    if (/^(Start|Stop)Discovery$/.test(call.member)) {
      const changes = ["org.bluez.Adapter1", propertiesOf({ Discovering: call.member === "StartDiscovery" }), []];
      signal(ADAPTER, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as", changes);
    }
    return true;
  });
  await bus.requestName("org.bluez", 0);
  let count = 10;
  return {
    address,
    /** Brings a new device into range. */
    advertise(name) {
      const path = `${ADAPTER}/dev_${++count}`;
      const device = propertiesOf({ Address: `00:00:00:00:00:${count}`, Name: name, Alias: name, RSSI: -40 });
      objects[path] = { "org.bluez.Device1": { ...device, Adapter: new Variant("o", ADAPTER) } };
      tellOfObjects("InterfacesAdded", "oa{sa{sv}}", [path, objects[path]]);
    },
    async stop() {
      bus.disconnect();
      daemon.kill();
      await once(daemon, "exit");
    },
  };
}
