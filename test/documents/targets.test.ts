import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { embedded } from "bezel";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { pathOf, serves } from "../../src/documents/served.ts";
import { ORIGIN, resolveTarget } from "../../src/documents/target.ts";
import { pack } from "../../src/render/pack/target.ts";
import { newOrigin, sharedApp } from "../support/app.js";
import { folderWith, zipOf } from "../support/files.js";
import { httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

const TEXT = "Café € “déjà”";
const legacy = (text) => iconv.encode(text, "windows-1252");
const picture = (width) => `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="9"/>`;
const targetOf = (files, name) => resolveTarget(join(folderWith(files), name), { warn() {} });

/** An MHTML archive. Each part is its headers and its encoded body. */
const mhtml = (...parts) =>
  `MIME-Version: 1.0\nContent-Type: multipart/related;\n\tboundary="=_B"\n\nA preamble.\n${parts
    .map(([headers, body]) => `--=_B\n${headers.join("\n")}\n\n${body}\n`)
    .join("")}--=_B--\n`;

describe("a target, shown from the disk and from a job's files", () => {
  const shared = sharedApp({ localNetwork: "allow" });
  const SUMMARY = "[document.body.innerText.trim(), ...[...document.images].map((image) => image.naturalWidth)]";

  async function evaluateAt(provider, url, expression) {
    const origin = newOrigin();
    shared.app.serve(origin, provider);
    await using view = await shared.app.open(url.replace(ORIGIN, origin));
    return await view.evaluate(expression);
  }

  /** Evaluates an expression in the page both ways, which must agree. */
  async function shown(target, expression = SUMMARY) {
    const { files } = (await pack(target)).source();
    const [local, queued] = await Promise.all([
      evaluateAt(target.provider, target.url, expression),
      evaluateAt(embedded(files), ORIGIN, expression),
    ]);
    expect(queued).toEqual(local);
    return local;
  }

  const LONG = `<!--${"x".repeat(600_000)}-->`;

  test.each([
    ["UTF-16 text", "a.txt", Buffer.from(`\ufeff<b>${TEXT}`, "utf16le"), `<b>${TEXT}`],
    ["late UTF-8 in HTML with no extension", "html", `<html>${LONG}<b>${TEXT}</b>`, TEXT],
  ])("%s that declares no charset is read", async (_, name, data, text) => {
    expect(await shown(await targetOf({ [name]: data }, name))).toEqual([text]);
  });

  test("a string is UTF-8 whatever it declares", async () => {
    const files = embedded({ "index.html": `<meta charset=windows-1252>${TEXT}` });
    expect(await evaluateAt(files, ORIGIN, SUMMARY)).toEqual([TEXT]);
  });

  test("the only page of a zip or a folder is its start, and several are named", async () => {
    const files = {
      "top/Mon résumé.htm": legacy(`<meta charset=windows-1252>${TEXT}<img src="Mon%20résumé_files/a.svg">`),
      "top/._Mon résumé.htm": "",
      "top/Mon résumé_files/a.svg": picture(1),
      "top/Mon résumé_files/header.htm": "",
    };
    expect(await shown(await targetOf({ "a.zip": await zipOf(files) }, "a.zip"))).toEqual([TEXT, 1]);
    expect((await targetOf(files, "top")).url).toBe(`${ORIGIN}/Mon%20r%C3%A9sum%C3%A9.htm`);
    const several = { "a.html": "", "b.HTM": "", "c/d.html": "" };
    await expect(targetOf(several, "")).rejects.toThrow("several other pages: a.html, b.HTM.");
    await expect(targetOf({ "a.zip": await zipOf(several) }, "a.zip")).rejects.toThrow("pages: a.html, b.HTM.");
  });

  test("a page gets the styles and pictures that it names outside its folder, and nothing else there", async () => {
    const folder = folderWith({
      "a/docs/up.html": `<link rel=stylesheet href=own.css><link rel=stylesheet href=../secret.txt>
        <script src=../secret.js></script><iframe src=../secret.html></iframe>
        <img src=../p.svg><img src=p.svg><img src=/p.svg><img src=../link.svg>`,
      "a/docs/own.css": '@import "../css/s.css";',
      "a/docs/p.svg": picture(2),
      "a/p.svg": picture(1),
      "a/css/s.css": "body { color: red; background: url(../../far.svg) }",
      "far.svg": picture(3),
      ...Object.fromEntries(["txt", "js", "html", "svg"].map((type) => [`a/secret.${type}`, "secret"])),
    });
    if (has.links) symlinkSync(join(folder, "a/secret.txt"), join(folder, "a/link.svg"));
    const paths = ["../../far.svg", "../secret.txt", "../secret.js", "../secret.html", "../secret.svg", "../link.svg"];
    const expression = `(async () => [${SUMMARY}, getComputedStyle(document.body).color,
      await Promise.all(${JSON.stringify(paths)}.map((path) => fetch(path).then(({ ok }) => ok, () => false)))])()`;
    expect(await shown(await resolveTarget(join(folder, "a/docs/up.html"), { warn() {} }), expression)).toEqual([
      ["", 1, 2, 2, 0],
      "rgb(255, 0, 0)",
      [true, false, false, false, false, false],
    ]);
  });

  test("a page reads as data only the neighbours that it names, and none that is hidden", async () => {
    const named = ["call.json", "second.csv", "set.txt", "key.txt", "tag.txt", "by-script.txt", "js/beside.txt"];
    const others = ["salary.txt", "listed.txt", "other.html", "p.svg", "js/computed.js", ".env", ".a/p.svg"];
    const folder = folderWith({
      ...Object.fromEntries([...named, ...others].map((name) => [`.in/${name}`, picture(1)])),
      ".in/.a.html": `<p data-src=tag.txt>salary.txt</p><img src=.a/p.svg><script src=js/a.js></script><script>
        () => { /'/; fetch("call.json?" + 1); open("GET", 'second.csv'); a = \`set.txt\`; b = { url: "key.txt" };
          fetch(".env"); ["x", "listed.txt"] }</script>`,
      ".in/js/a.js": '() => [fetch("by-script.txt"), new URL("beside.txt", location)]',
      ".in/js/computed.js": "window.ran = true",
    });
    const { provider, url } = await resolveTarget(join(folder, ".in/.a.html"), { warn() {} });
    const expression = `(async () => {
      const load = (tag, src) => new Promise((done) => {
        const element = Object.assign(document.createElement(tag), { src });
        element.onload = element.onerror = ({ type }) => done(type);
        document.body.append(element);
      });
      const loaded = [await load("img", "p.svg"), await load("script", "js/computed.js"), await load("script", "salary.txt")];
      await load("iframe", "other.html");
      const names = ${JSON.stringify([...named, ...others])};
      const answers = await Promise.all(names.map((name) => fetch(name, { cache: "force-cache" })));
      const worker = await new Promise((done) => (new Worker("js/computed.js").onerror = () => done("refused")));
      const framed = frames[0].document.querySelector("svg");
      return [loaded, document.images[0].naturalWidth, framed, worker, names.filter((_, at) => answers[at].ok)];
    })()`;
    expect(await evaluateAt(provider, url, expression)).toEqual([["load", "load", "error"], 1, null, "refused", named]);
  });

  test("Markdown in a dot folder shows any picture, but leads to nothing hidden or outside its folder", async () => {
    const files = { ".a/b.txt": "", ".a/.env": "", "outside.txt": "", "c.md": "", ".p/a.svg": picture(1) };
    const target = await targetOf({ ...files, ".a/a.md": "![](../.p/a.svg)" }, ".a/a.md");
    expect(await shown(target)).toEqual(["", 1]);
    const isServed = (name) => serves(target.provider, pathOf(new URL(name, target.url)));
    const names = ["b.txt", "../c.md", ".env", "../outside.txt"];
    expect(await Promise.all(names.map(isServed))).toEqual([true, true, false, false]);
  });

  test("a folder's hidden files are served as pictures, and not as data", async () => {
    const target = await targetOf(
      { "index.html": "<img src=.github/a.svg>", ".github/a.svg": picture(1), ".env": "" },
      "",
    );
    expect(await shown(target, `fetch(".env").then(({ status }) => [${SUMMARY}, status])`)).toEqual([["", 1], 404]);
  });

  test.runIf(has.links)("a link is named as the user named it", async () => {
    const folder = folderWith({ "2026/report.html": "" });
    symlinkSync(join(folder, "2026/report.html"), join(folder, "latest.html"));
    symlinkSync(join(folder, "2026"), join(folder, "current"));
    const targets = await Promise.all(
      ["latest.html", "current"].map((name) => resolveTarget(join(folder, name), { warn() {} })),
    );
    expect(targets.map(({ name }) => name)).toEqual(["latest", "current"]);
  });

  test("a page that names nothing outside its folder stays at the root", async () => {
    expect((await targetOf({ "a/b.html": "<img src=../missing.png>" }, "a/b.html")).url).toBe(`${ORIGIN}/b.html`);
  });

  test("MHTML from Chrome is shown from its parts, with no script and no network", async () => {
    const { origin, seen } = await httpServer((_, response) => response.end());
    const page = `<!doctype html><base href="${origin}/d/">${LONG}
      <style>@import "cid:css-1@mhtml.blink"; /*${LONG}*/</style>
      <meta http-equiv=refresh content="0;url=away"><iframe src="cid:frame-1@mhtml.blink"></iframe>${TEXT}
      <img src="a.svg?x&amp;y"><img src=missing.png><script>document.write("ran")</script>
      <p><template shadowmode=open>shadow</template></p>`;
    const archive = mhtml(
      [["Content-Type: text/html", `Content-Location: ${origin}/`], page],
      [["Content-Type: text/css", "Content-Location: cid:css-1@mhtml.blink"], `@import "${origin}/s.css";`],
      [["Content-Type: text/css", `Content-Location: ${origin}/s.css`], "body { color: red }"],
      [["Content-Type: image/svg+xml", `Content-Location: ${origin}/d/a.svg?x&y`], picture(1)],
      [["Content-Type: text/html", "Content-ID: <frame-1@mhtml.blink>"], "framed"],
    );
    const expression = `[...${SUMMARY}, getComputedStyle(document.body).color, frames[0].document.body.innerText,
      document.querySelector("p").shadowRoot.textContent, document.compatMode]`;
    const expected = [TEXT, 1, 0, "rgb(255, 0, 0)", "framed", "shadow", "CSS1Compat"];
    expect([await shown(await targetOf({ "a.mhtml": archive }, "a.mhtml"), expression), seen]).toEqual([expected, []]);
  });

  test("MHTML from Word is read in its charset, and a damaged one is named", async () => {
    const place = "Content-Location: file:///C:/1A2B/a";
    const archive = mhtml(
      [
        [
          `${place}.htm`,
          "Content-Transfer-Encoding: quoted-printable",
          'Content-Type: text/html; charset="windows-1252"',
        ],
        '<meta charset=3Dwindows-1252>Caf=E9 =80 =93d=E9j=\n=E0=94<![if !vml]><img src=3D"a_files/b%20c.svg"><![endif]>',
      ],
      [
        [`${place}_files/b c.svg`, "Content-Transfer-Encoding: base64", "Content-Type: image/svg+xml"],
        btoa(picture(1)),
      ],
    ).replaceAll("\n", "\r\n");
    expect(await shown(await targetOf({ "a.MHT": archive }, "a.MHT"))).toEqual([TEXT, 1]);
    await expect(targetOf({ "a.mht": archive.slice(0, -20) }, "a.mht")).rejects.toThrow("it is cut short");
    await expect(targetOf({ "a.mht": "" }, "a.mht")).rejects.toThrow("it holds no HTML page");
  });

  const HOME = "Content-Location: https://site.example/d/";
  const [HTML, SVG] = ["Content-Type: text/html", "Content-Type: image/svg+xml"];
  const showing = (src, ...headers) => mhtml([[HTML, HOME], `<img src="${src}">`], [[SVG, ...headers], picture(7)]);
  const withParameter = (parameter, archive) => archive.replace("related;", `related; ${parameter};`);
  const pictureAt = (location) => [[SVG, `Content-Location: ${location}`], picture(7)];

  test.each(
    Object.entries({
      "a folded location": showing("long/a.svg", "Content-Location: https://site.example/d/lo\n ng/a.svg"),
      "a location that is folded at its space": showing("a b.svg", "Content-Location: a\n b.svg"),
      "an encoded location": showing("é b.svg", "Content-Location: =?UTF-8?Q?=C3=A9_?=\n =?UTF-8?B?Yi5zdmc=?="),
      "a quoted location in UTF-8": showing("%C3%A9.svg", 'Content-Location: "é.svg"'),
      "another letter case": showing("A.SVG", "Content-Location: a.svg"),
      "a Content-Base": showing("/x/a.svg", "Content-Base: https://site.example/x/", "Content-Location: a.svg"),
      "a Content-ID on its own line": showing("cid:a%25b@c", "Content-ID:\n <a%b@c>"),
      "only a file name": showing("a.svg", 'Content-Disposition: inline; filename="a.svg"'),
      "an address of Internet Explorer's": showing("mhtml:file://C:/a.mht!a.svg", "Content-Location: a.svg"),
      "a srcset that was not saved": showing('a.svg" srcset="b.svg 1x', "Content-Location: a.svg"),
      "a base for the whole archive": `Content-Location: https://site.example/x/\n${mhtml(
        [[HTML, "Content-Location: p/a.html"], "<img src=https://site.example/x/a.svg>"],
        pictureAt("a.svg"),
      )}`,
      "a part of no type": mhtml([[HTML, HOME], "<img src=a.svg?1>"], [["Content-Location: a.svg?1"], picture(7)]),
      "a start": withParameter(
        'start="<root>"',
        mhtml([[HTML], "frame"], [[HTML, "Content-ID: <root>"], "<img src=a.svg>"], pictureAt("a.svg")),
      ),
      "alternatives for its page": mhtml(
        [
          ["Content-Type: multipart/alternative; boundary=C"],
          `--C\nContent-Type: text/plain\n\ntext\n--C\n${HTML}\n\n<img src=a.svg>\n--C--`,
        ],
        pictureAt("a.svg"),
      ),
      XHTML: mhtml(
        [
          ["Content-Type: application/xhtml+xml", HOME],
          `<?xml version="1.0" encoding="ISO-8859-1"?><html xmlns="http://www.w3.org/1999/xhtml"><head><title/>
            <link rel="next" href="b"></link><script>onload = () => document.body.append("ran")</script></head>
            <body><img src="a.svg?x&amp;y"/></body></html>`,
        ],
        pictureAt("a.svg?x&y"),
        [[HTML], "frame"],
      ),
    }),
  )("MHTML with %s shows its picture", async (_, archive) => {
    const target = await targetOf({ "a.mhtml": archive.replaceAll("\n", "\r\n") }, "a.mhtml");
    expect(await shown(target)).toEqual(["", 7]);
  });

  test("MHTML keeps the parts of a srcdoc and of an SVG frame, binary bytes, and links within the page", async () => {
    const bytes = "\r\n\0\xff\n\r\r\n--=_\n\r\n";
    const archive = mhtml(
      [[HTML, HOME], '<iframe srcdoc="<img src=a.svg>"></iframe><iframe src=b.svg></iframe><a href=./#x></a><p src=c>'],
      pictureAt("a.svg"),
      [[SVG, "Content-Location: b.svg"], '<?xml-stylesheet href="s.css"?><svg xmlns="http://www.w3.org/2000/svg"/>'],
      [["Content-Type: text/css", "Content-Location: s.css"], "svg { color: red }"],
      [["Content-Type: image/png", "Content-Location: c", "Content-Transfer-Encoding: binary"], "BYTES"],
    );
    const file = Buffer.from(archive.replaceAll("\n", "\r\n").replace("BYTES", bytes), "latin1");
    const expression = `(async () => [frames[0].document.images[0].naturalWidth,
      getComputedStyle(frames[1].document.documentElement).color, document.links[0].getAttribute("href"),
      String.fromCharCode(...await (await fetch(document.querySelector("p").getAttribute("src"))).bytes())])()`;
    expect(await shown(await targetOf({ "a.mht": file }, "a.mht"), expression)).toEqual([
      7,
      "rgb(255, 0, 0)",
      "#x",
      bytes,
    ]);
  });

  test.runIf(has.linux).each(["a\\b.html", "a\\b.md", "x\\y/a.md", "x\\y/a.html", "50% #1?.md", "a\nb ;&'\".html"])(
    "a file named %j is shown with its picture",
    async (name) => {
      const files = { [name]: "Hello <img src=p.svg>", [name.replace(/[^/]*$/, "p.svg")]: picture(1) };
      expect(await shown(await targetOf(files, name))).toEqual(["Hello", 1]);
    },
  );

  test("a style sheet outside the page's folder gets the files beside it", async () => {
    const files = {
      "site/a.html": "<link rel=stylesheet href=../brand/a.css><p>",
      "brand/a.css": '@import "./b.css"; p { content: url(./files/a.svg) }',
      "brand/b.css": "p { width: fit-content; color: red }",
      "brand/files/a.svg": picture(5),
    };
    // A style's picture is asked for at the first layout, which may come after the load event.
    const expression = `(async () => {
      const p = document.querySelector("p");
      while (p.offsetWidth === 0) await new Promise(requestAnimationFrame);
      return [p.offsetWidth, getComputedStyle(p).color];
    })()`;
    expect(await shown(await targetOf(files, "site/a.html"), expression)).toEqual([5, "rgb(255, 0, 0)"]);
  });

  test("MHTML past a limit is refused", async () => {
    const nested = Array.from(
      { length: 9000 },
      (_, n) => `Content-Type: multipart/related; boundary=B${n}\n\n--B${n}\n`,
    );
    const ends = nested.map((_, n) => `--B${n}--\n`).reverse();
    const folder = folderWith({
      "deep.mht": [...nested, ...ends].join(""),
      "many.mht": mhtml(...Array(10_001).fill([["Content-Type: text/html"], ""])),
      "big.mht": "",
    });
    truncateSync(join(folder, "big.mht"), 256 * 2 ** 20 + 1);
    const limits = { "deep.mht": "8 levels", "many.mht": "10,000 parts", "big.mht": "256 MiB" };
    for (const [name, limit] of Object.entries(limits))
      await expect(resolveTarget(join(folder, name), { warn() {} })).rejects.toThrow(`limit of ${limit}`);
  });
});

describe("a target that is packed for a queue", () => {
  const packed = async (files, name) => (await pack(await targetOf(files, name))).source();
  const refusal = (path, reason) => expect.objectContaining({ path, reason: expect.stringContaining(reason) });

  test("has the files that it names, and none that its prose mentions", async () => {
    const html = `<IMG SRC = a.svg><img srcset="b.svg 1x, c.svg 2x"><object data="d.svg"></object>
      <script type=module>import x from "./e.js"</script><img src="https://a.invalid/caf%E9.png"> Copied from secret.txt`;
    const named = ["a.svg", "b.svg", "c.svg", "d.svg", "e.js"];
    const { files } = await packed(
      { "index.html": html, "secret.txt": "", ...Object.fromEntries(named.map((name) => [name, ""])) },
      "index.html",
    );
    expect(Object.keys(files).sort()).toEqual([...named, "index.html"]);
  });

  test.runIf(has.links)("has all of a folder but dot files and node_modules", async () => {
    const kept = ["a/constructor", "constructor", "index.html", "node_modules.html"];
    const all = [...kept, ".env", "a/.git/x", "a/node_modules/x.js"];
    const folder = folderWith(Object.fromEntries(all.map((name) => [name, ""])));
    symlinkSync(join(folder, "a"), join(folder, "z"), "junction");
    symlinkSync(folder, join(folder, "loop"), "junction");
    const { files } = (await pack(await resolveTarget(folder, { warn() {} }))).source();
    expect(Object.keys(files).sort()).toEqual([...kept, "z/constructor"]);
  });

  test("follows style sheets and modules, but not their comments and strings", async () => {
    const named = {
      "a.css": '@import "b\\2e css"; /* url(no) */ a { content: "no"; background: image-set("c,d" 1x) }',
      "b.css": "",
      "c,d": "",
      "e.js": 'export * from "./f.js"; import("./.g.js"); // import "./no"',
      "f.js": "",
      ".g.js": "",
      "h&i": "",
    };
    const html = "<base href=x/><link rel=stylesheet href=../a.css><script src=/e.js></script><!-- <img src=/no> -->";
    const { files } = await packed(
      { ...named, no: "", "a.html": `${html}<p style="background:url(/h&amp;i)">` },
      "a.html",
    );
    expect(Object.keys(files).sort()).toEqual([...Object.keys(named), "a.html", "index.html"].sort());
    expect(files["index.html"]).toContain('<meta http-equiv="refresh" content="0;url=/a.html">');
  });

  test("is supplied with what the page would get locally, or says why not", async () => {
    const names = ["a.html", "index.html", "é.json", "sub/index.html", "p.svg", ".env", "node_modules/x.js", "big"];
    const folder = folderWith({
      ...Object.fromEntries(names.map((name) => [`site/${name}`, ""])),
      "site/a.html": '<a href=sub></a><a href=./></a><script>fetch("é.json"); fetch("big"); fetch(".env")</script>',
      "site/unnamed.txt": "",
      "site/a.css": "a { background: url(p.svg) }",
      secret: "",
    });
    truncateSync(join(folder, "site/big"), 32 * 2 ** 20);
    const job = await pack(await resolveTarget(join(folder, "site/a.html"), { warn() {} }));
    const paths = ["é.json", "a.css", "sub", "sub/", "no", ".no", "../secret", ".env", "node_modules/x.js", "big", ""];
    paths.push("unnamed.txt");
    const added = ["é.json", "a.css", "p.svg", "sub/index.html"];
    expect(await job.supply(paths)).toEqual({
      added,
      refused: [
        refusal(".env", "dot files"),
        refusal("node_modules/x.js", "node_modules"),
        refusal("big", "32 MiB"),
        refusal("index.html", "keeps that name"),
      ],
    });
    expect(Object.keys(job.source().files)).toEqual(["index.html", "a.html", ...added]);
    expect(await job.supply(added)).toEqual({ added: [], refused: [] });
  });

  test("is supplied with nothing that its Markdown does not name", async () => {
    const target = await targetOf({ "a.md": "text", "b.png": "" }, "a.md");
    const path = decodeURIComponent(new URL("b.png", target.url).pathname.slice(1));
    expect(await (await pack(target)).supply([path])).toEqual({ added: [], refused: [refusal(path, "Markdown")] });
  });

  test("is read in linear time, however deeply it nests", async () => {
    const { files } = await packed({ "index.html": `${"<div>".repeat(100_000)}<img src=a>`, a: "" }, "index.html");
    expect(Object.keys(files)).toEqual(["index.html", "a"]);
  });

  test("names a file that it cannot hold", async () => {
    const files = { "a.html": "<img src=big>", big: Buffer.alloc(32 * 2 ** 20), "b.html": "<iframe src=index.html>" };
    const folder = folderWith({ ...files, "c.html": "<iframe src=d.md>", "d.md": "" });
    const packing = async (name) => pack(await resolveTarget(join(folder, name), { warn() {} }));
    await expect(packing("a.html")).rejects.toThrow(/send big .* 32 MiB/);
    truncateSync(join(folder, "a.html"), 2 ** 30);
    await expect(packing("a.html")).rejects.toThrow(/send a.html .* 32 MiB/);
    await expect(packing("c.html")).rejects.toThrow(/send d.md .* in a frame/);
    await expect(packing("b.html")).rejects.toThrow(/send index.html .* keeps that name/);
  });
});
