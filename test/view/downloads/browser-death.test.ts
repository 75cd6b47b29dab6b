import { readdirSync } from "node:fs";
import { saveToFolder } from "bezel";
import { expect, test } from "vitest";
import { failure, startApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { descendantsOf } from "../../support/processes.js";
import { httpServer } from "../../support/servers.js";
import { has } from "../../support/systems.js";

test.runIf(has.proc)("the downloads of a page and of the program fail when the browser dies", async () => {
  const { origin } = await httpServer((_, response) =>
    response.writeHead(200, { "content-disposition": "attachment" }).write(Buffer.alloc(1e5)),
  );
  const [app, folder] = [await startApp(), folderWith()];
  app.use({ ...saveToFolder(folder), onError() {} });
  const view = await app.open();
  const begun = view.when("onDownloadUpdated");
  await view.evaluate(`location = "${origin}/a"; 0`);
  const downloads = [(await begun).download, await view.download(`${origin}/b`)];
  for (const pid of descendantsOf(process.pid, "browser")) process.kill(pid, "SIGKILL");
  await Promise.all(downloads.map(({ finished }) => finished));
  expect(downloads.map(({ state, error }) => [state, error])).toEqual(Array(2).fill(["failed", failure("crashed")]));
  expect(readdirSync(folder)).toEqual([]);
});
