import { expect, test } from "vitest";
import { record, sharedApp } from "../support/app.js";

const shared = sharedApp();

test("the browser's own pages never become views: a tab is closed, and Edge's list of downloads is let be", async () => {
  const { cdp } = await shared.app.open();
  const created = record(shared.app, ["onAfterCreated"]);
  const ids = [];
  for (const url of ["edge://downloads-hub/", "edge://newtab/", "chrome://version/"])
    ids.push((await cdp.send("Target.createTarget", { url })).targetId);
  const areOpen = async () => {
    const { targetInfos } = await cdp.send("Target.getTargets");
    return ids.map((id) => targetInfos.some(({ targetId }) => targetId === id));
  };
  await expect.poll(areOpen).toEqual([true, false, false]);
  expect(created).toEqual([]);
});
