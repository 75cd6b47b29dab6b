import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { failure, html, inBothModes, newOrigin, record, signal } from "../support/app.js";
import { folderWith } from "../support/files.js";

const crash = (view) => view.cdp.send("Page.crash").catch(() => "It never answers.");

inBothModes((shared, offscreen) => {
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

  test("a crashed page loads again at its own fragment", async () => {
    const { app, during } = shared;
    const origin = newOrigin();
    app.serve(origin, () => html("<title>real</title><script>seen = window.added</script>"));
    await using view = await app.open(`${origin}/#/home`);
    await crash(view);
    during(app.addScript("added = 1"));
    expect(await view.load(`${origin}/#/other`)).toEqual({ url: `${origin}/#/other`, status: 200 });
    expect(await view.evaluate("[document.title, seen]")).toEqual(["real", 1]);
  });

  test.each(["nothing", "a script"])("a page under a service worker recovers when %s was added", async (what) => {
    const { app, during } = shared;
    const origin = newOrigin();
    const worker = `oninstall = () => skipWaiting();
      onfetch = (event) => event.request.mode === "navigate" && event.respondWith(fetch("/by-worker"));`;
    let byWorker = 0;
    app.serve(`${origin}/worker.js`, () => new Response(worker, { headers: { "content-type": "text/javascript" } }));
    app.serve(`${origin}/by-worker`, () => html(`<title>${++byWorker}</title><script>seen = window.added</script>`));
    app.serve(origin, () => html("<title>direct</title>"));
    await using view = await app.open(origin);
    await view.evaluate("navigator.serviceWorker.register('/worker.js').then(() => 0)");
    await view.evaluate("navigator.serviceWorker.ready.then(() => 0)");
    await view.reload();
    await crash(view);
    if (what === "a script") during(app.addScript("added = 1"));
    await view.reload();
    expect(await view.evaluate("[document.title, seen]")).toEqual(["2", what === "a script" ? 1 : undefined]);
  });

  test.each(["file", "data"])("a crashed %s: page does not run again when another is loaded", async (scheme) => {
    const { app, during } = shared;
    const origin = newOrigin();
    app.serve(origin, () => html("<script>seen = window.added</script>"));
    const page = "<script>console.log('ran')</script>";
    const file = join(folderWith({ "page.html": page }), "page.html");
    await using view = await app.open(scheme === "file" ? pathToFileURL(file).href : `data:text/html,${page}`);
    await crash(view);
    const logged = record(view, ["onConsoleMessage"]);
    during(app.addScript("added = 1"));
    await view.load(origin);
    expect([await view.evaluate("seen"), logged]).toEqual([1, []]);
  });

  test.each(["reload", "load"])(
    "a crashed data: page has what was added after %s, and its history as it was",
    async (how) => {
      const [first, page, last] = ["first", "<script>seen=window.added</script>", "last"].map(
        (text) => `data:text/html,${text}`,
      );
      await using view = await shared.app.open(first);
      for (const url of [page, last]) await view.load(url);
      await view.history.back();
      await crash(view);
      const events = record(view, ["onBeforeBrowse", "onLoadStart", "onLoadError", "onLoadEnd"]);
      shared.during(shared.app.addScript("added = 1"));
      await (how === "reload" ? view.reload() : view.load(`${page}2`));
      expect(await view.evaluate("seen")).toBe(1);
      expect(events).toEqual([...(how === "load" ? ["onBeforeBrowse"] : []), "onLoadStart", "onLoadEnd"]);
      const urls = (await view.history.entries()).map(({ url }) => url);
      expect(urls).toEqual([first, page, how === "reload" ? last : `${page}2`]);
    },
  );

  test("a page that was killed as it hung in its load is left with one load", async () => {
    const origin = newOrigin();
    const hangs = signal();
    const script = "request = new XMLHttpRequest(); request.open(`GET`, `/stuck`, false); request.send(); for (;;);";
    shared.app.serve(`${origin}/hangs`, () => html(`<body onload="${script}">`));
    shared.app.serve(`${origin}/stuck`, () => void hangs.resolve());
    shared.app.serve(origin, () => html("<title>fine</title>"));
    await using view = await shared.app.open(origin);
    const hung = view.load(`${origin}/hangs`).catch((error) => error);
    await hangs;
    await crash(view);
    expect(await hung).toEqual(failure("crashed"));
    const starts = record(view, ["onLoadStart"], ({ frame }) => frame.url);
    await view.load(`${origin}/next`);
    expect(starts).toEqual([`${origin}/next`]);
  });

  test.runIf(offscreen)("an onPaint that is added to a crashed view gets the next page's frames", async () => {
    const origin = newOrigin();
    shared.app.serve(origin, () => html("<body style='background: #00f'>"));
    await using view = await shared.app.open(origin, { width: 40, height: 30 });
    await crash(view);
    const blue = signal();
    view.use({ onPaint: ({ pixels, width }) => void (pixels[0] === 255 && pixels[2] === 0 && blue.resolve(width)) });
    await view.reload();
    expect(await blue).toBe(40);
  });

  test.runIf(offscreen)("an onPaint that is removed from a crashed view leaves the next one working", async () => {
    const origin = newOrigin();
    const frames =
      "(async () => { for (let n = 0; n < 10; n++) document.body.innerText = await new Promise(requestAnimationFrame) })()";
    shared.app.serve(origin, () => html("<body>"));
    await using view = await shared.app.open(origin, { width: 40, height: 30 });
    const painted = signal();
    const first = view.use({ onPaint: () => painted.resolve() });
    await painted;
    await crash(view);
    first.remove();
    await view.reload();
    await view.evaluate(frames);
    await view.evaluate("document.body.innerText = ''; document.body.style.background = '#00f'");
    const blue = signal();
    view.use({ onPaint: ({ pixels }) => void (pixels[2] === 0 && blue.resolve([...pixels.subarray(0, 4)])) });
    expect(await blue).toEqual([255, 0, 0, 255]);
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
