// Edits one file, saves with Ctrl+S, and asks about unsaved work. Usage: node examples/editor.js FILE
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { content, launch, shortcuts } from "bezel";

const [path = "untitled.txt"] = process.argv.slice(2);
let saved = existsSync(path) ? readFileSync(path, "utf8") : "";

const textIn = (view) => view.evaluate(() => document.querySelector("textarea").value);

async function save(view) {
  const text = await textIn(view);
  writeFileSync(path, text);
  saved = text;
}

const app = await launch({ name: "editor" });
app.serve(
  "https://editor.example/",
  content(`<!doctype html>
  <meta name="color-scheme" content="light dark">
  <textarea aria-label="Text" style="position: fixed; inset: 0; padding: 28px; border: 0; outline: 0; font: 15px/1.6 monospace; resize: none"></textarea>`),
);
app.use(shortcuts({ "Mod+S": save }));
app.use({
  async onCloseRequest({ view }) {
    if ((await textIn(view)) === saved.replace(/\r\n/g, "\n")) return "allow";
    const answer = await view.ask(`Save the changes to ${basename(path)}?`, ["Save", "Don't save", "Cancel"]);
    // If saving throws, the window stays open.
    if (answer === "Save") await save(view);
    return answer === "Save" || answer === "Don't save" ? "allow" : "cancel";
  },
});

const view = await app.open("https://editor.example/", { width: 760, height: 520 });
await view.evaluate(
  (value, title) => {
    Object.assign(document.querySelector("textarea"), { value }).focus();
    document.title = title;
  },
  saved,
  basename(path),
);
