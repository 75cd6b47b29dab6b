import { allowNoSandbox, node, setUp } from "./setup.mjs";

await setUp({
  Xvfb: "xvfb",
  openbox: "openbox",
  "dbus-run-session": "dbus",
  "xfce4-panel": "xfce4-panel",
  gdbus: "libglib2.0-bin",
});
await allowNoSandbox();
node(["--expose-gc", "soak/views.js", "20", "200"]);
node(["--expose-gc", "soak/main.js", ...process.argv.slice(2)]);
