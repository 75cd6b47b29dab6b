import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PartialFile } from "../../../src/view/downloads/partial-file.ts";
import { folderWith } from "../../support/files.js";

test("a write that fails or is cancelled at once has closed its file by then, so that nothing is left", async () => {
  const folder = folderWith();
  const broken = () => new ReadableStream({ start: (stream) => stream.error(new Error("cut")) });
  for (let round = 0; round < 20; round++) {
    const file = await PartialFile.create(join(folder, "a"), true);
    const signal = round % 2 ? AbortSignal.abort() : new AbortController().signal;
    await expect(file.write(broken(), signal)).rejects.toThrow();
    await file.discard();
  }
  expect(readdirSync(folder)).toEqual([]);
});
