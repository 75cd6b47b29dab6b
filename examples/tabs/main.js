// Tabs: one window whose canvas shows off-screen views, passes input on, and turns popups into tabs.
// Usage: node examples/tabs/main.js URL
import { directory, launch } from "bezel";

const app = await launch({ name: "tabs" });
const pages = await app.createContext({ offscreen: "realtime" });
app.serve("https://tabs.example/", directory(new URL("ui", import.meta.url)));

let active;
let painting;
let size = [1000, 600, 1];
const quietly = (work) => work.catch((error) => error.code === "closed" || console.error(error.message));
const showTabs = () =>
  quietly(
    shell.postMessage(
      "tabs",
      pages.views.map((view) => ({ id: view.id, title: view.title || view.url, active: view === active })),
    ),
  );

/** Sends only the rows that changed. The next picture waits until the canvas has them. */
async function onPaint({ pixels, width, height, dirty }) {
  for (const { y, height: rows } of dirty)
    await quietly(
      shell.postMessage("rows", { width, height, y, pixels: pixels.subarray(y * width * 4, (y + rows) * width * 4) }),
    );
}

function activate(view) {
  painting?.remove();
  active = view;
  painting = view.use({ onPaint, onCursorChange: ({ cursor }) => quietly(shell.postMessage("cursor", cursor)) });
  quietly(view.resize(...size));
  showTabs();
}

const find = (id) => pages.views.find((view) => view.id === id);
app.expose("browser", {
  activate: (id) => activate(find(id)),
  close: (id) => find(id).close(),
  mouse: (event) => active?.input.mouse(event),
  wheel: (event) => active?.input.wheel(event),
  key: (event) => active?.input.key(event),
  resize(...next) {
    size = next;
    return active?.resize(...size);
  },
});

const shell = await app.open("https://tabs.example/", { width: 1000, height: 640 });
shell.closed.then(() => app.close());
pages.use({
  onAfterCreated: ({ view }) => activate(view),
  onTitleChange: showTabs,
  onBeforeClose: () =>
    pages.views.length > 0 ? activate(pages.views.includes(active) ? active : pages.views.at(-1)) : app.close(),
});
await quietly(pages.open(process.argv[2] ?? "https://example.com/", { pixelFormat: "rgba" }));
