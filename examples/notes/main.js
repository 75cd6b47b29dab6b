// A notes app whose page calls the host as it would a module. Usage: node examples/notes/main.js [FOLDER]
import { homedir } from "node:os";
import { join } from "node:path";
import { isSea } from "node:sea";
import { directory, embedded, launch } from "bezel";
import { Notes } from "./notes.js";

// build.js makes one executable of this. That has the pages inside it, and allows no top-level await.
async function main() {
  const app = await launch({ name: "notes" });
  app.serve("https://notes.example/", isSea() ? embedded("sea") : directory(new URL("ui", import.meta.url)));
  app.expose("notes", new Notes(process.argv[2] ?? join(homedir(), "bezel-notes")));
  await app.open("https://notes.example/", { width: 980, height: 600 });
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
