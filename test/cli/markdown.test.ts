import { join } from "node:path";
import { expect, test } from "vitest";
import { ORIGIN, resolveTarget } from "../../src/cli/target.ts";
import { startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";

test("a link to another Markdown file opens it as a page, and no link leads to a script that runs", async () => {
  const folder = folderWith({
    "docs/a.md": "[next](<../b c.md#part-two>)",
    "b c.md": "# B <b>&</b> C\n## Part two\n[page](page.html)",
    "page.html": "<title>inert</title><script>document.title = 'ran'</script>",
  });
  const app = await startApp();
  const { url, provider } = await resolveTarget(join(folder, "docs/a.md"), {});
  app.serve(ORIGIN, provider);
  const view = await app.open(url);
  await view.load(await view.evaluate("document.links[0].href"));
  expect([view.title, await view.evaluate("document.querySelector(':target').textContent")]).toEqual([
    "B & C",
    "Part two",
  ]);
  await view.load(await view.evaluate("document.links[0].href"));
  expect(view.title).toBe("inert");
});
