import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fileDialogs } from "../../../../src/platform/win32/shell/file-dialogs.ts";
import { failure, signal, startApp } from "../../../support/app.js";
import { activate, xdotool } from "../../../support/desktop.js";
import { folderWith } from "../../../support/files.js";
import { start } from "../../../support/processes.js";
import { has } from "../../../support/systems.js";
import { iconOwner, shown, textsWithin, until, user32 } from "../../../support/wine-shell.js";

const GW_OWNER = 4;
const dialogs = (title) => shown("#32770", title);

async function enter(title, text) {
  await activate(title);
  await xdotool("type", "--args", 1, text, "key", "Return");
}

describe.runIf(has.wine)("the file dialogs of Windows", () => {
  const ask = (question, obsolete = signal()) =>
    fileDialogs.ask({ title: "Ask", folder: "C:\\", name: "", accept: [], ...question }, obsolete);

  test("chooseFiles opens one file or several, chooses a folder, saves, and can be cancelled", async () => {
    const folder = folderWith({ "a b.md": "", "c.md": "", "d.png": "", "R&D/e.txt": "" });
    const app = await startApp({ offscreen: false });
    expect(await app.supports("native-dialogs")).toBe(true);
    const view = await app.open();
    const before = process.cwd();
    async function choose(title, options, text) {
      const chosen = view.chooseFiles({ title, folder, ...options });
      await enter(title, text);
      return (await chosen).toSorted();
    }
    const within = (...names) => names.map((name) => join(folder, name));
    expect(await choose("One & only", { mode: "open" }, "c.md")).toEqual(within("c.md"));
    expect(await choose("Many", { mode: "open-multiple" }, '"a b.md" "c.md"')).toEqual(within("a b.md", "c.md"));
    expect(await choose("Folder", { mode: "folder" }, "R&D")).toEqual(within("R&D"));
    expect(await choose("Typed", { mode: "save", accept: ["text/markdown"] }, "new")).toEqual(within("new.md"));
    expect(await choose("Suggested", { mode: "save", name: "Grüße 😀.txt" }, "")).toEqual(within("Grüße 😀.txt"));

    const cancelled = view.chooseFiles({ mode: "open", title: "Cancel", folder, accept: [".md", "image/png"] });
    await activate("Cancel");
    expect(textsWithin(dialogs("Cancel")[0])).toContain(".md, image/png");
    await xdotool("key", "Escape");
    expect([await cancelled, process.cwd()]).toEqual([undefined, before]);

    const closed = view.chooseFiles({ mode: "open", title: "Closed", folder }).catch((error) => error);
    await activate("Closed");
    await view.close();
    expect(await closed).toEqual(failure("closed"));
    await expect.poll(dialogs).toEqual([]);
  });

  test("a dialog belongs to another process's window, which takes input again afterwards", async () => {
    start("notepad.exe", []);
    const owner = await until(() => shown("Notepad")[0]);
    const obsolete = signal();
    const answer = ask({ mode: "open", owner: BigInt(owner) }, obsolete);
    const dialog = await until(() => dialogs("Ask")[0]);
    expect([user32.GetWindow(dialog, GW_OWNER), user32.IsWindowEnabled(owner)]).toEqual([owner, 0]);
    obsolete.resolve();
    expect(await answer).toBe(undefined);
    await expect.poll(() => [dialogs(), user32.IsWindowEnabled(owner)]).toEqual([[], 1]);
  });

  test("a dialog that is no longer wanted closes, even under its question about replacing a file", async () => {
    const obsolete = signal();
    const answer = ask({ mode: "save", folder: folderWith({ "a.txt": "" }), name: "a.txt" }, obsolete);
    await enter("Ask", "");
    await expect.poll(dialogs).toHaveLength(2);
    obsolete.resolve();
    expect(await answer).toBe(undefined);
    await expect.poll(() => [dialogs(), iconOwner()]).toEqual([[], undefined]);
  });

  test("two dialogs end in any order, and one that is obsolete from the start never stays", async () => {
    const folder = folderWith({ "a.txt": "", "b.txt": "" });
    expect(await ask({ mode: "open" }, Promise.resolve())).toBe(undefined);
    const first = ask({ mode: "open", title: "First", folder });
    await activate("First");
    const second = ask({ mode: "open", title: "Second", folder });
    await activate("Second");
    await enter("First", "a.txt");
    expect(await first).toEqual([join(folder, "a.txt")]);
    await enter("Second", "b.txt");
    expect(await second).toEqual([join(folder, "b.txt")]);
    await expect.poll(() => [dialogs(), iconOwner()]).toEqual([[], undefined]);
  });
});
