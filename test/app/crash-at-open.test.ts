import { expect, test } from "vitest";
import { failure, html, inBothModes, newOrigin } from "../support/app.js";

inBothModes((shared) => {
  test.each(["a page", "nothing"])(
    "open of %s rejects if the renderer dies before the view is set up",
    async (what) => {
      const { app } = shared;
      const origin = newOrigin();
      app.serve(origin, () => html("<title>loaded</title>"));
      const before = app.views;
      const handlers = {
        onAfterCreated: ({ view }) => void view.cdp.send("Page.crash").catch(() => "It never answers."),
      };
      await expect(app.open(what === "a page" ? origin : undefined, { handlers })).rejects.toEqual(failure("crashed"));
      expect(app.views).toEqual(before);
      await using next = await app.open(origin);
      expect(await next.evaluate("document.title")).toBe("loaded");
    },
  );
});
