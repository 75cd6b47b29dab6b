import { describe, expect, test } from "vitest";
import { startApp } from "../../support/app.js";
import { useDesktop } from "../../support/desktop.js";
import { folderWith } from "../../support/files.js";
import { has } from "../../support/systems.js";

describe.runIf(has.x11)("an app with a profile", () => {
  useDesktop("none");

  test("does not run the extension's worker that its last run has stored", async () => {
    const profile = folderWith();
    async function workersOfRun() {
      const app = await startApp({ profile, offscreen: false });
      const { targetInfos } = await (await app.open()).cdp.send("Target.getTargets");
      await app.close();
      return targetInfos.filter(({ type }) => type === "service_worker").map(({ url }) => url);
    }
    const [first, second] = [await workersOfRun(), await workersOfRun()];
    expect([first.length, second.length, first[0] === second[0]]).toEqual([1, 1, false]);
  });
});
