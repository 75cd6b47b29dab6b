import { expect, test } from "vitest";
import { failure, html, inBothModes, newOrigin, signal } from "../support/app.js";

const crash = (view) => view.cdp.send("Page.crash").catch(() => "It never answers.");

inBothModes((shared) => {
  test.each(["a page", "nothing"])(
    "open of %s rejects if the renderer dies before the view is set up",
    async (what) => {
      const { app } = shared;
      const origin = newOrigin();
      app.serve(origin, () => html("<title>loaded</title>"));
      const before = app.views;
      const handlers = {
        onAfterCreated: ({ view }) => void crash(view),
      };
      await expect(app.open(what === "a page" ? origin : undefined, { handlers })).rejects.toEqual(failure("crashed"));
      expect(app.views).toEqual(before);
      await using next = await app.open(origin);
      expect(await next.evaluate("document.title")).toBe("loaded");
    },
  );

  test.each(["reload", "load", "back"])("what is added to a crashed view is in force after %s", async (how) => {
    const { app, during } = shared;
    const origin = newOrigin();
    const asked = [];
    app.serve(origin, ({ url }) => {
      if (!url.endsWith("favicon.ico")) asked.push(new URL(url).pathname);
      return html("<script>seen = [window.added, window.removed, typeof late]</script>", {
        headers: { "cache-control": "no-store" },
      });
    });
    await using view = await app.open(`${origin}/first`);
    await view.load(`${origin}/second`);
    const removedLater = app.addScript("removed = true");
    await view.evaluate("0");
    await crash(view);
    asked.length = 0;

    removedLater.remove();
    app.addScript("removed = true").remove();
    during(app.addScript("added = (window.added ?? 0) + 1"));
    during(app.expose("late", { twice: (number) => 2 * number }));
    const [go, paths, current] = {
      reload: [() => view.reload(), ["/first", "/second"], "/second"],
      load: [() => view.load(`${origin}/third`), ["/first", "/second", "/third"], "/third"],
      back: [() => view.history.back(), ["/first", "/second"], "/first"],
    }[how];
    await go();

    expect(await view.evaluate("seen")).toEqual([1, undefined, "object"]);
    expect(await view.evaluate("late.twice(21)")).toBe(42);
    expect(asked).toEqual([current]);
    expect((await view.history.entries()).map(({ url }) => new URL(url).pathname)).toEqual(paths);
  });

  test("a popup whose renderer dies before it is set up can be loaded", async () => {
    const { app, during } = shared;
    const [origin, other] = [newOrigin(), newOrigin()];
    for (const each of [origin, other]) app.serve(each, () => html("<title>loaded</title>"));
    await using opener = await app.open(origin);
    const crashed = signal();
    during(
      app.use({
        onAfterCreated: ({ view }) => void crash(view),
        onRenderProcessTerminated: ({ view }) => view !== opener && crashed.resolve(view),
      }),
    );
    await opener.evaluate(() => void setTimeout(open, 0, "about:blank", "_blank", "noopener,width=400,height=300"));
    const popup = await crashed;
    expect(await popup.load(other)).toEqual({ url: `${other}/`, status: 200 });
    expect(await popup.evaluate("document.title")).toBe("loaded");
  });
});
