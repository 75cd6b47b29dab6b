import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { saveToFolder } from "bezel";
import { describe, expect, onTestFinished, test } from "vitest";
import { sharedApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { has, isWine } from "../../support/systems.js";

const MODIFIED = new Date("2020-01-02T03:04:05Z");
const file = () =>
  new Response("MZ", {
    headers: {
      "content-type": "application/octet-stream",
      "content-disposition": "attachment",
      "last-modified": MODIFIED.toUTCString(),
    },
  });
const markOf = ({ path }) => readFile(`${path}:Zone.Identifier`, "utf8");
const markWith = (url) => `[ZoneTransfer]\r\nZoneId=3\r\nHostUrl=${url}\r\n`;

describe.runIf(has.windows)("a download", () => {
  const shared = sharedApp();

  async function save(view, url) {
    const begun = view.when("onDownloadUpdated");
    await view.evaluate((href) => Object.assign(document.createElement("a"), { href, download: "" }).click(), url);
    const { download } = await begun;
    await download.finished;
    return download;
  }

  test("has the mark of the web, whether a page or the program started it, and keeps its time", async () => {
    const folder = folderWith();
    const { origin, view } = await shared.site(file, { handlers: saveToFolder(folder) });
    const byPage = await save(view, `${origin.replace("//", "//user:secret@")}/a.exe?b=1#c`);
    const byProgram = await view.download(`${origin}/d.exe`);
    await byProgram.finished;
    expect(await markOf(byPage)).toBe(markWith(`${origin}/a.exe?b=1`));
    expect(await markOf(byProgram)).toBe(markWith(`${origin}/d.exe`));
    expect([readdirSync(folder), statSync(byPage.path).mtime]).toEqual([["a.exe", "d.exe"], MODIFIED]);
  });

  test("is marked as from the Internet if its URL is no web address, or is too long for Windows", async () => {
    const { origin, view } = await shared.site(file, { handlers: saveToFolder(folderWith()) });
    for (const url of ["data:text/plain,a", `${origin}/a?${"b".repeat(2100)}`]) {
      const download = await view.download(url);
      await download.finished;
      expect(await markOf(download)).toBe(markWith("about:internet"));
    }
  });

  // On Windows itself this would move the Downloads folder of whoever runs the tests.
  test.runIf(isWine)("goes to a Downloads folder that has been moved", async () => {
    const moved = join(folderWith(), "Téléchargements 下载");
    const key = "HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Explorer\\User Shell Folders";
    const value = [key, "/f", "/v", "{374DE290-123F-4565-9164-39C4925E467B}"];
    execFileSync("reg", ["add", ...value, "/t", "REG_EXPAND_SZ", "/d", moved]);
    onTestFinished(() => void execFileSync("reg", ["delete", ...value]));
    const { origin, view } = await shared.site(file, { handlers: { onBeforeDownload: () => "allow" } });
    expect(await save(view, `${origin}/a.exe`)).toMatchObject({ state: "complete", path: join(moved, "a.exe") });
  });
});
