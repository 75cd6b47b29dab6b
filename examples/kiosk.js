// One site, full screen, that cannot be left and comes back after a crash. Usage: node examples/kiosk.js URL [OTHER-ORIGIN...]
import { launch } from "bezel";

const [home = "https://example.com/", ...others] = process.argv.slice(2);
const allowed = [home, ...others].map((url) => new URL(url).origin);
const isAllowed = (url) => allowed.includes(new URL(url).origin);

const app = await launch({ name: "kiosk" });
const goHome = ({ view }) => view.load(home).catch((error) => console.error(error.message));

app.use({
  onBeforeBrowse({ url }) {
    if (isAllowed(url)) return;
    console.log(`refused ${url}`);
    return "cancel";
  },
  onBeforePopup: ({ url }) => (isAllowed(url) ? "same-view" : "cancel"),
  onContextMenu: () => "cancel",
  onFileDialog: () => "cancel",
  onRenderProcessTerminated: goHome,
  onUnresponsive: goHome,
});
await app.open(home, { state: "fullscreen" });
