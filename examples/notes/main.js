// A notes app whose page calls the host as it would a module. Usage: node examples/notes/main.js [FOLDER]
import { homedir } from "node:os";
import { join } from "node:path";
import { directory, launch } from "bezel";
import { Notes } from "./notes.js";

const app = await launch({ name: "notes" });
app.serve("https://notes.example/", directory(new URL("ui", import.meta.url)));
app.expose("notes", new Notes(process.argv[2] ?? join(homedir(), "bezel-notes")));
await app.open("https://notes.example/", { width: 980, height: 600 });
