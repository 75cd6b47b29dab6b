import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { archive, content, directory, embedded, webSocket } from "bezel";
import { describe, expect, test } from "vitest";
import { html, newOrigin, pageFetch, sharedApp, signal } from "../../support/app.js";
import { folderWith, pattern, sha256, zipOf } from "../../support/files.js";
import { run } from "../../support/processes.js";
import { httpServer } from "../../support/servers.js";

const shared = sharedApp();
const { site } = shared;

async function digest(request) {
  const bytes = await request.arrayBuffer();
  return new Response(`${bytes.byteLength} ${sha256(bytes)}`);
}

test("a served page has a true, secure origin, where modules, wasm and service workers run", async () => {
  const { view, origin } = await site(
    embedded(
      {
        "index.html": "<title>App</title>",
        "m.mjs": "export default 7",
        "wide.js": Buffer.from('\ufeffexport default "é"', "utf16le"),
        "e.wasm": Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0),
        "sw.js": "oninstall = () => {}",
      },
      { spa: true },
    ),
  );
  expect(await view.load(`${origin}/release/2.4`)).toEqual({ url: `${origin}/release/2.4`, status: 200 });
  expect(view.title).toBe("App");
  expect(
    await view.evaluate(`Promise.all([
    isSecureContext,
    import("/m.mjs").then((m) => m.default),
    import("/wide.js").then((m) => m.default),
    import("/missing.js").catch(() => "refused"),
    WebAssembly.instantiateStreaming(fetch("/e.wasm")).then((made) => "instance" in made),
    navigator.serviceWorker.register("/sw.js").then(() => navigator.serviceWorker.ready).then((ready) => ready.scope),
  ])`),
  ).toEqual([true, 7, "é", "refused", true, `${origin}/`]);
});

test("legacy charsets, BOMs and UTF-16 show as their text", async () => {
  const files = {
    "cp1251.html": Buffer.concat([Buffer.from("<meta charset=windows-1251><body>"), Buffer.of(0xc4, 0xe0)]),
    "bom.HTML": "\ufeff<body>Да",
    "wide.htm": Buffer.from("\ufeff<body>Да", "utf16le"),
    "bare.html": "<body>Да",
  };
  const { view, origin } = await site(embedded(files));
  for (const name of Object.keys(files)) {
    await view.load(`${origin}/${name}`);
    expect(await view.evaluate("document.body.textContent")).toBe("Да");
  }
});

test("a video seeks, from a folder and from a zip", async () => {
  const folder = folderWith();
  await run("ffmpeg", [
    "-f",
    "lavfi",
    "-i",
    "testsrc=d=20:s=320x180:r=10",
    "-c:v",
    "libvpx",
    "-deadline",
    "realtime",
    "-g",
    "10",
    join(folder, "v.webm"),
  ]);
  const video = readFileSync(join(folder, "v.webm"));
  for (const provider of [directory(folder), archive(await zipOf({ "v.webm": video }))]) {
    const { view } = await site(provider);
    const [time, status, bytes] = await view.evaluate(async () => {
      const element = Object.assign(document.createElement("video"), { src: "/v.webm" });
      await new Promise((done, fail) => Object.assign(element, { onloadedmetadata: done, onerror: fail }));
      await new Promise((done) => Object.assign(element, { onseeked: done, currentTime: 15 }));
      const part = await fetch("/v.webm", { headers: { range: "bytes=5000-5009" } });
      return [element.currentTime, part.status, [...(await part.bytes())]];
    });
    expect([time, status, bytes]).toEqual([15, 206, [...video.subarray(5000, 5010)]]);
  }
});

describe.each(["https", "http"])("over %s", (scheme) => {
  test("a 150 MB response arrives whole", async () => {
    const { view } = await site(() => new Response(pattern(150e6)), { scheme });
    expect(
      await view.evaluate(async () => {
        const bytes = await (await fetch("/big")).bytes();
        for (let at = 0; at < bytes.length; at += 1009) if (bytes[at] !== at % 251) return -at;
        return bytes.length;
      }),
    ).toBe(150e6);
  });

  test("the provider reads every byte of an upload", async () => {
    const { view } = await site(digest, { scheme });
    const send = (size, asBlob) =>
      view.evaluate(
        async (size, asBlob) => {
          const bytes = new Uint8Array(size);
          for (let at = 0; at < size; at++) bytes[at] = at % 251;
          return (await fetch("/", { method: "POST", body: asBlob ? new Blob([bytes]) : bytes })).text();
        },
        size,
        asBlob,
      );
    for (const [size, asBlob] of [
      [0, false],
      [1000, false],
      [200e6, true],
    ])
      expect(await send(size, asBlob)).toBe(`${size} ${sha256(pattern(size))}`);
  });

  test("an upload that nobody reads still gets its answer", async () => {
    const { view } = await site(() => new Response("ignored"), { scheme });
    expect(
      await view.evaluate(async () =>
        (await fetch("/", { method: "POST", body: new Blob([new Uint8Array(30e6)]) })).text(),
      ),
    ).toBe("ignored");
  });

  test("an early answer to a large upload arrives, and so does an echo of one", async () => {
    const real = await httpServer((_, response) => response.writeHead(401).end());
    const { view } = await site(
      async (request, { path }) => {
        if (path === "passed") return fetch(real.origin, request);
        if (path === "echo") return new Response(request.body);
        await request.body.getReader().read();
        return new Response("", { status: 413 });
      },
      { scheme },
    );
    const post = (url) =>
      view.evaluate(
        (url) =>
          fetch(url, { method: "POST", body: new Blob([new Uint8Array(60e6)]) })
            .then((response) => response.blob().then(() => response.status))
            .catch(() => "failed"),
        url,
      );
    expect([await post("/peeked"), await post("/passed"), await post("/echo")]).toEqual([413, 401, 200]);
  });

  test("a body longer than its Content-Length is a network error", async () => {
    const { get } = await site(
      () =>
        new Response(ReadableStream.from(["abc", "def"].map((part) => Buffer.from(part))), {
          headers: { "content-length": "3" },
        }),
      { scheme },
    );
    expect([await get("/"), shared.takeErrors()]).toEqual([{ failed: true }, [expect.stringMatching(/longer than/)]]);
  });

  test("each event of a stream arrives when it is sent", async () => {
    const { readable, writable } = new TransformStream();
    const { view } = await site(() => new Response(readable, { headers: { "content-type": "text/event-stream" } }), {
      scheme,
    });
    await view.evaluate(
      "new Promise((open) => { window.source = new EventSource('/'); source.onopen = () => open() })",
    );
    const writer = writable.getWriter();
    for (const word of ["one", "two"]) {
      await view.evaluate("window.next = new Promise((got) => { source.onmessage = (event) => got(event.data) }), 0");
      await writer.write(Buffer.from(`data: ${word}\n\n`));
      expect(await view.evaluate("next")).toBe(word);
    }
  });

  test.each(["aborts", "navigates away"])(
    "when the page %s, the signal aborts and the body is cancelled",
    async (how) => {
      const [aborted, cancelled] = [signal(), signal()];
      const { view, origin } = await site(
        (request) => {
          request.signal.onabort = () => aborted.resolve(true);
          return new Response(
            new ReadableStream({
              start: (stream) => stream.enqueue(new Uint8Array(2000)),
              cancel: () => cancelled.resolve(true),
            }),
          );
        },
        { scheme },
      );
      await view.evaluate(
        "window.leave = new AbortController(); fetch('/', { signal: leave.signal }).then((kept) => { window.kept = kept })",
      );
      await (how === "aborts" ? view.evaluate("leave.abort()") : view.load(`${origin}/blank`));
      expect(await Promise.all([aborted, cancelled])).toEqual([true, true]);
    },
  );

  test("an upload that is cut off is an error to the provider, not a short body", async () => {
    const [started, gone, outcome] = [signal(), signal(), signal()];
    const { view } = await site(
      async (request) => {
        request.signal.onabort = gone.resolve;
        const reader = request.body.getReader();
        await reader.read();
        started.resolve();
        reader.releaseLock();
        await request.body.pipeTo(new WritableStream({ write: () => stopped })).then(
          () => outcome.resolve("whole"),
          (error) => outcome.resolve(error.name),
        );
      },
      { scheme },
    );
    const stopped = started.then(() => view.evaluate("leave.abort()"));
    await view.evaluate(
      "window.leave = new AbortController(); fetch('/', { method: 'POST', body: new Blob([new Uint8Array(60e6)]), signal: leave.signal }).catch(() => {}), 0",
    );
    expect(await outcome).toBe("AbortError");
    await gone;
  });

  test("a body that fails or falls short is a network error, and is asked for once", async () => {
    let calls = 0;
    async function* failing() {
      yield Buffer.from("start");
      throw new Error("midway");
    }
    const { get } = await site(
      (_, { path }) => {
        calls++;
        if (path === "refused") return Response.error();
        return path === "short"
          ? new Response("abc", { headers: { "content-length": "9" } })
          : new Response(ReadableStream.from(failing()));
      },
      { scheme },
    );
    for (const path of ["/failing", "/short", "/refused"])
      expect(await get(path, { method: "POST" })).toEqual({ failed: true });
    expect(calls).toBe(3);
    expect(shared.takeErrors()).toEqual(["midway", expect.stringMatching(/3 of the 9 bytes/)]);
  });

  test("three Set-Cookie headers are three cookies, and no proxy header reaches the provider", async () => {
    const cookies = ["a=1", "b=2; Expires=Wed, 21 Oct 2099 07:28:00 GMT", "c=3; HttpOnly"].map((cookie) => [
      "set-cookie",
      cookie,
    ]);
    const { get } = await site(
      (request) =>
        Response.json(Object.fromEntries(request.headers), { headers: [...cookies, ["connection", "close"]] }),
      { scheme },
    );
    await get("/");
    const seen = JSON.parse((await get("/")).text);
    expect(seen.cookie).toBe("a=1; b=2; c=3");
    expect(Object.keys(seen).filter((name) => name.startsWith("proxy"))).toEqual([]);
  });

  test("a WebSocket talks both ways, and only with the app's own pages", async () => {
    const { view, origin } = await site(
      webSocket((socket, request) => socket.on("message", (text) => socket.send(`${text} ${request.url}`))),
      { scheme },
    );
    const talk = (url) =>
      new Promise((done) => {
        const socket = new WebSocket(url);
        Object.assign(socket, {
          onopen: () => socket.send("hi"),
          onmessage: ({ data }) => done(data),
          onerror: () => done("refused"),
        });
      });
    const url = `${origin.replace("http", "ws")}/chat?room=1`;
    expect(await view.evaluate(talk, url)).toBe(`hi ${origin}/chat?room=1`);
    await view.load((await httpServer((_, response) => response.end("<p>"))).origin);
    expect(await view.evaluate(talk, url)).toBe("refused");
  });
});

test("a file input and a stream upload whole", async () => {
  const file = join(folderWith({ "up.bin": pattern(3e6) }), "up.bin");
  const { view } = await site(async (request, { path }) =>
    digest(path === "form" ? (await request.formData()).get("f") : request),
  );
  await view.evaluate(() => {
    document.body.innerHTML = "<form><input type=file name=f></form>";
  });
  const { result } = await view.cdp.send("Runtime.evaluate", { expression: "document.forms[0].f" });
  await view.cdp.send("DOM.setFileInputFiles", { objectId: result.objectId, files: [file] });
  expect(
    await view.evaluate(async () => {
      const sends = [
        ["/form", new FormData(document.forms[0])],
        ["/stream", document.forms[0].f.files[0].stream()],
      ];
      return Promise.all(
        sends.map(async ([url, body]) => (await fetch(url, { method: "POST", body, duplex: "half" })).text()),
      );
    }),
  ).toEqual(Array(2).fill(`3000000 ${sha256(pattern(3e6))}`));
});

test("a body is made only as fast as the page reads it", async () => {
  let made = 0;
  const endless = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(2 ** 20).fill(made++)) });
  const { view, get } = await site(
    (_, { path }) => new Response(path === "endless" ? endless : "ok", { headers: { "cache-control": "no-store" } }),
  );
  await view.evaluate("fetch('/endless').then((kept) => { window.kept = kept })");
  for (let trip = 0; trip < 100; trip++) await get("/other");
  expect(made).toBeLessThan(20);
});

test("a provider's gzip is decoded by the page, and a fetch() result is not decoded twice", async () => {
  const real = await httpServer((_, response) =>
    response.writeHead(200, { "content-encoding": "br" }).end(brotliCompressSync("remote")),
  );
  const { get } = await site((request, { path }) =>
    path === "own"
      ? new Response(gzipSync("packed"), { headers: { "content-encoding": "gzip" } })
      : fetch(real.origin, request),
  );
  expect([(await get("/own")).text, (await get("/fetched")).text]).toEqual(["packed", "remote"]);
});

test("a form from another site is refused", async () => {
  const { origin, view } = await site(() => html("changed"));
  await view.load(
    (
      await httpServer((_, response) =>
        response.end(
          `<!doctype html><body><form method=post action="${origin}/x"></form><script>document.forms[0].submit()</script>`,
        ),
      )
    ).origin,
  );
  await expect.poll(() => view.evaluate("document.body.textContent")).toBe("Forbidden");
});

test("an edited file is seen on the next load", async () => {
  const folder = folderWith({ "index.html": "<script src=a.js></script>", "a.js": "document.title = 'one'" });
  const { view, origin } = await site(directory(folder));
  await view.load(origin);
  writeFileSync(join(folder, "a.js"), "document.title = 'three'");
  await view.load(origin);
  expect(view.title).toBe("three");
});

test("a cached copy hides neither a new provider nor the removal of one", async () => {
  const real = await httpServer((request, response) =>
    response
      .writeHead(200, { "cache-control": "max-age=9999" })
      .end(request.url === "/" ? "<script src=a.js></script>" : "document.title = 'real'"),
  );
  const view = await shared.app.open(real.origin);
  const override = shared.app.serve(
    `${real.origin}/a.js`,
    content("document.title = 'ours'", { headers: { "cache-control": "max-age=9999" } }),
  );
  await view.load(`${real.origin}/`);
  expect(view.title).toBe("ours");
  override.remove();
  await view.load(`${real.origin}/`);
  expect(view.title).toBe("real");
});

test("a miss stays private, while fallThrough and unserved paths reach the real site", async () => {
  const real = await httpServer((request, response) => response.end(`real ${request.url}`));
  shared.app.serve(`${real.origin}/private`, () => undefined);
  shared.app.serve(`${real.origin}/open`, () => undefined, { fallThrough: true });
  const view = await shared.app.open(real.origin);
  const texts = await Promise.all(["/private/a", "/open/a"].map(async (path) => (await pageFetch(view, path)).text));
  expect(texts).toEqual(["Not Found", "real /open/a"]);
  expect(real.seen.map((request) => request.url)).toEqual(["/", "/open/a"]);
  expect(real.seen.flatMap((request) => request.rawHeaders).join()).not.toMatch(/proxy/i);
});

test("unserve removes providers by id, in open views", async () => {
  const { origin, get } = await site();
  for (const id of ["a", "b"]) shared.app.serve(origin, () => new Response(id), { id });
  shared.app.unserve("a");
  expect((await get("/")).text).toBe("b");
});

test.each([
  "https://dotless",
  "https://app.localhost:8443",
  "http://127.0.0.1:8123",
  "https://[::1]:8444",
  "https://bücher.invalid",
])("%s can be served", async (origin) => {
  shared.app.serve(origin, (request) => html(`<title>${request.url}</title>`));
  expect((await shared.app.open(`${origin}/a`)).title).toBe(new URL("/a", origin).href);
});

test("a throwing WebSocket handler and a reused Response reach onError", async () => {
  const once = new Response("once");
  const { view, get, origin } = await site(webSocket(() => Promise.reject(new Error("in accept"))));
  shared.app.serve(origin, () => once);
  expect(
    await view.evaluate("new Promise((done) => { new WebSocket('/').onclose = (event) => done(event.code) })"),
  ).toBe(1011);
  expect([(await get("/")).text, (await get("/")).status]).toEqual(["once", 500]);
  expect(shared.takeErrors()).toEqual(["in accept", expect.stringMatching(/already read/)]);
});

test("a name that nothing serves fails with its true cause", async () => {
  for (const scheme of ["https", "http"])
    await expect(shared.app.open(newOrigin(scheme))).rejects.toThrow(/ERR_NAME_NOT_RESOLVED/);
  expect(shared.app.views).toEqual([]);
});

test.each(["https", "http"])("large files that are sent together over %s never mix their bytes", async (scheme) => {
  const files = Object.fromEntries(
    [0, 1, 2, 3].map((index) => [index, pattern(9e6 + index).map((byte) => byte + index)]),
  );
  const { view, origin } = await site(directory(folderWith(files)), { scheme });
  const kept = [];
  const keep = (chunk, out) => out.enqueue(kept[kept.push(chunk) - 1]);
  shared.during(shared.app.filter(`${origin}/3`, () => new TransformStream({ transform: keep })));
  const wrong = await view.evaluate(async () => {
    const read = async (index, givesUp) => {
      let at = 0;
      for await (const chunk of (await fetch(`/${index}`, { cache: "no-store" })).body) {
        if (chunk.some((byte) => byte !== ((at++ % 251) + index) % 256)) return true;
        if (givesUp && at > 1e6) return false;
      }
      return at !== 9e6 + index;
    };
    return await Promise.all([read(0), read(1), read(2, true), read(3), read(2).then((bad) => bad || read(0))]);
  });
  expect([wrong, sha256(Buffer.concat(kept))]).toEqual([Array(5).fill(false), sha256(files[3])]);
});
