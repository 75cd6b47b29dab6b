import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith, pngSize, ROOT, zipOf } from "../support/files.js";
import { bezel, run, start } from "../support/processes.js";
import { textOf } from "../support/rendering.js";
import { closedPort, httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

const PAGE = {
  "index.html": "<body><script type=module src=/app.js></script>",
  "app.js": "document.body.append('It ran')",
};
const DOT = '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="30"><text y="20">picture</text></svg>';

async function printed(cwd, ...args) {
  expect(await bezel(["pdf", ...args, "-o", "out.pdf"], { cwd })).toMatchObject({
    code: 0,
    stderr: "",
    stdout: `${join(cwd, "out.pdf")}\n`,
  });
  return (await run("pdftotext", ["out.pdf", "-"], { cwd })).stdout.replace(/\s+/g, " ").trim();
}

describe("targets", () => {
  test.each([
    ["a folder", async () => ({ "site/INDEX.HTM": PAGE["index.html"], "site/app.js": PAGE["app.js"] }), ["site"]],
    ["an HTML file", async () => ({ "my #1 100%.HTML": PAGE["index.html"], ...PAGE }), ["my #1 100%.HTML"]],
    [
      "a zip with one top folder",
      async () => ({
        "a.ZIP": await zipOf({
          "top/index.html": PAGE["index.html"],
          "top/app.js": PAGE["app.js"],
          "__MACOSX/top/._a": "",
        }),
      }),
      ["a.ZIP"],
    ],
    [
      "a zip with a password",
      async () => ({ "a.zip": await zipOf(PAGE, { password: "pw" }) }),
      ["a.zip", "--password", "pw"],
    ],
    ["Markdown in UTF-16", async () => ({ "a.MD": Buffer.from("\ufeff# It\r\n*ran*", "utf16le") }), ["a.MD"]],
  ])("%s", async (_, files, args) => {
    expect(await printed(folderWith(await files()), ...args)).toBe("It ran");
  });

  test("a URL, to standard output", async () => {
    const real = await httpServer((_, response) => response.end("hello"));
    const { code, bytes } = await bezel([
      "shot",
      real.origin,
      "-o",
      "-",
      "--width",
      "200",
      "--height",
      "100",
      "--scale",
      "2",
    ]);
    expect([code, pngSize(bytes)]).toEqual([0, [400, 200]]);
  });

  test("a PDF is shown, and is never written over", async () => {
    const cwd = folderWith({ "red.html": "<body style='background:red'>red" });
    await bezel(["pdf", "red.html"], { cwd });
    await bezel(["shot", "red.pdf", "--width", "600", "--height", "400"], { cwd });
    const middle = await run(
      "ffmpeg",
      ["-i", "red.png", "-vf", "crop=1:1:400:300", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"],
      { cwd },
    );
    expect([...middle.bytes]).toEqual([255, 0, 0]);
    expect(await bezel(["pdf", "red.pdf"], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/target itself/),
    });
    expect(await printed(cwd, "red.pdf")).toBe("red");
  });

  test("Markdown shows relative images, links to pages, and runs nothing", async () => {
    const cwd = folderWith({
      "dot.svg": DOT,
      "docs/a.md": Buffer.from(
        '---\ntitle: x\n---\n# Caf\xe9 \x80\n\n![](../dot.svg)\n\n<img src=data:, onerror="document.body.append(6*7)">\n\n<meta http-equiv=refresh content="0;url=../dot.svg">',
        "latin1",
      ),
    });
    const { stderr, bytes } = await bezel(["pdf", "docs/a.md", "--encoding", "windows-1252", "-o", "-"], { cwd });
    expect([textOf(bytes), stderr]).toEqual([
      'title x Café € picture <meta http-equiv=refresh content="0;url=../dot.svg">',
      expect.stringMatching(/Cannot show the image data:,/),
    ]);
  });
});

test("--header reads a file, and --assets serves a page and Markdown", async () => {
  const page = "Text <img src=img/dot.svg>";
  const cwd = folderWith({ "a.html": page, "a.md": page, "head.html": "Zürich", "brand/img/dot.svg": DOT });
  for (const name of ["a.html", "a.md"]) {
    const text = await printed(cwd, name, "--header", "head.html", "--assets", "brand");
    expect(text.split(" ").sort()).toEqual(["Text", "Zürich", "picture"]);
  }
});

test("a long Markdown file has page numbers in its contents, and keeps all its blocks in order", async () => {
  const numbers = Array.from({ length: 1100 }, (_, at) => at);
  const blocks = numbers.map((number) => `n${number} <!--${"x".repeat(100)}-->`).join("\n\n");
  const cwd = folderWith({ "a.md": `## Größe\n\n${blocks}\n\n## End` });
  const text = await printed(cwd, "a.md", "--toc");
  const [, sheets] = /Pages: +(\d+)/.exec((await run("pdfinfo", ["out.pdf"], { cwd })).stdout);
  expect(text.replace("Größe End 1 ", "Größe 1 End ")).toBe(`Größe 1 End ${sheets} Größe n${numbers.join(" n")} End`);
});

describe("output", () => {
  test.each([[["pdf", "a.html", "a.pdf"]], [["record", "a.mp4"]]])("bezel %j writes over no target", async (args) => {
    const files = { "a.html": "page", "a.mp4": "video", "a.pdf": "%PDF-1.4" };
    const cwd = folderWith(files);
    expect(await bezel(args, { cwd })).toMatchObject({ code: 1, stderr: expect.stringMatching(/target itself/) });
    expect(Object.fromEntries(readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), "utf8")]))).toEqual(
      files,
    );
  });

  test.runIf(has.fileModes)("a file is replaced through its link, and keeps its mode and its neighbours", async () => {
    const cwd = folderWith({ "a.html": "new", "real.pdf": "old", "out.pdf.part": "mine" });
    chmodSync(join(cwd, "real.pdf"), 0o600);
    symlinkSync("real.pdf", join(cwd, "out.pdf"));
    expect(await printed(cwd, "a.html", "--concurrency", "1e10")).toBe("new");
    expect([
      readFileSync(join(cwd, "real.pdf"), "latin1").slice(0, 4),
      statSync(join(cwd, "real.pdf")).mode & 0o777,
      readdirSync(cwd).sort(),
    ]).toEqual(["%PDF", 0o600, ["a.html", "out.pdf", "out.pdf.part", "real.pdf"]]);
  });

  test.runIf(has.signals)("record takes a folder, and leaves nothing there when it is interrupted", async () => {
    const cwd = folderWith();
    const args = ["record", "about:blank", "-o", cwd, "--width", "64", "--height", "64", "--seconds"];
    const { child, finished } = start(process.execPath, [join(ROOT, "dist/cli.js"), ...args, "1000"]);
    await expect.poll(() => readdirSync(cwd)).toHaveLength(1);
    child.kill("SIGINT");
    await finished;
    expect([(await bezel([...args, "0.1"])).code, readdirSync(cwd)]).toEqual([0, ["page.mp4"]]);
  });
});

describe("failures", () => {
  test.each([
    [["shot", "missing"], 1, /no file or folder missing/],
    [["shot", "empty"], 1, /has no index.html/],
    [["shot", "bad.zip"], 1, /not a zip file/],
    [["shot", "bad.pdf"], 1, /not a PDF/],
    [["shot", "locked.zip"], 1, /encrypted. Pass --password/],
    [["shot", "locked.zip", "--password", "no"], 1, /password is wrong/],
    [["pdf", "a.html", "--paper", "huge"], 1, /paper must be/],
    [["shot", "loop.html", "--timeout", "2"], 1, /not ready after 2 seconds/],
    [["shot", "a.html", "--width", "wide"], 2, /number above zero/],
    [["shot", "a.html", "--width", "1.5"], 2, /whole number/],
    [["pdf", "a.html", "--password", "x"], 1, /--password has no effect.*does not encrypt/],
    [["pdf", "open.zip", "--password", "x"], 1, /--password has no effect/],
    [["shot", "a.html", "loop.html", "-o", "all.png"], 1, /not merged into all.png/],
    [["pdf", "a.html", "-o", "a.png"], 1, /the result is a PDF file/],
    [["shot", "a.html", "--type", "png", "-o", "a.jpg"], 1, /the result is a PNG file/],
    [["shot", "a.html", "--transparent", "-o", "a.jpg"], 1, /--transparent has no effect on a JPEG/],
    [["shot", "a.html", "--spa"], 1, /--spa has no effect/],
    [["record", "a.html", "--toc"], 1, /--toc has no effect/],
    [["pdf", "a.html", "--encoding", "latin1"], 1, /--encoding has no effect/],
    [["pdf", "a.html", "--width", "500"], 1, /--width has no effect on a PDF/],
    [["pdf", "about:blank", "--assets", "empty"], 1, /--assets has no effect on a URL/],
    [["pdf", "a.html", "--assets", "none"], 1, /no folder none/],
    [["pdf", "b.pdf", "--pages", "1", "-o", "c.pdf"], 1, /--pages has no effect on a PDF file/],
    [["pdf", "a.html", "--queue", "redis://127.0.0.1:1", "--verbose"], 1, /--verbose has no effect with --queue/],
    [["pdf", "a.html", "--header", "none.html"], 1, /no file none.html for --header/],
    [["pdf", "a.html", "--header", "Authorization: Bearer x"], 1, /write --http-header/],
    [["pdf", "a.html", "--format", "A4"], 2, /'--format'. Write --paper/],
    [["pdf", "a.html", "--headerTemplate=x"], 2, /Write --header/],
    [["shot", "a.html", "--omit-background"], 2, /Write --transparent/],
    [["capture", "a.html", "--keep-secrets"], 1, /no effect without --har/],
    [["record", "a.html", "-o", "-"], 1, /cannot go to standard output/],
    [["shot"], 2, /missing required argument/],
    [["frobnicate"], 2, /unknown command/],
    [[], 2, /Usage: bezel/],
  ])("bezel %j exits with %i", async (args, code, message) => {
    const cwd = folderWith({
      "empty/x": "",
      "bad.zip": "no",
      "bad.pdf": "no",
      "b.pdf": "%PDF-1.4",
      "open.zip": await zipOf(PAGE),
      "a.html": "",
      "loop.html": "<script>for(;;);</script>",
      "locked.zip": await zipOf(PAGE, { password: "pw" }),
    });
    expect(await bezel(args, { cwd })).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
  });

  test.each(["pdf", "shot", "record"])(
    "%s keeps a good file when the server answers with an error",
    async (command) => {
      const { origin } = await httpServer((_, response) =>
        response.writeHead(500, { "content-type": "text/html" }).end("No"),
      );
      const name = { pdf: "a.pdf", shot: "a.png", record: "a.mp4" }[command];
      const cwd = folderWith({ [name]: "good" });
      const { code, stderr } = await bezel([command, origin, "-o", name], { cwd });
      expect([code, stderr, readFileSync(join(cwd, name), "utf8")]).toEqual([
        1,
        expect.stringContaining("500"),
        "good",
      ]);
    },
  );

  test("a URL that does not load writes nothing", async () => {
    const cwd = folderWith();
    const result = await bezel(["shot", `https://127.0.0.1:${await closedPort()}/`, "-o", "a.png"], { cwd });
    expect([result.code, result.stderr, existsSync(join(cwd, "a.png"))]).toEqual([
      1,
      expect.stringMatching(/ERR_CONNECTION_REFUSED/),
      false,
    ]);
  });

  test.runIf(has.x11)("open with no display points to shot", async () => {
    expect(await bezel(["open", "about:blank"])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/no display.*bezel shot/),
    });
  });
});

test("capture with an endless --wait runs until its --timeout", async () => {
  const cwd = folderWith({ "a.html": "page" });
  expect(await bezel(["capture", "a.html", "-o", "out", "--wait", "1e9", "--timeout", "3"], { cwd })).toMatchObject({
    code: 0,
    stderr: "bezel: Stopped after 3 seconds.\n",
  });
});

test("--help and --version go to standard output", async () => {
  const help = await bezel(["pdf", "--help"]);
  expect(help).toMatchObject({ code: 0, stdout: expect.stringMatching(/--paper/) });
  expect(help.stdout).not.toMatch(/--width|--height/);
  expect((await bezel(["--version"])).stdout.trim()).toBe(JSON.parse(readFileSync("package.json", "utf8")).version);
});

describe.runIf(has.linux)("doctor and install", () => {
  test("doctor reports a working browser, and a missing one", async () => {
    expect(await bezel(["doctor"])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/Version +\d+\..*none missing.*Display +none.*served and loaded/s),
    });
    expect(await bezel(["doctor", "--executable", "/none"])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/bezel install/),
    });
  });

  test("doctor names a missing library", async () => {
    // A real program, with one letter of a library's name changed.
    const program = readFileSync("/bin/true");
    program.write("libq.so.6", program.indexOf("libc.so.6"));
    const executable = join(folderWith({ chrome: program }), "chrome");
    chmodSync(executable, 0o755);
    expect(await bezel(["doctor", "--executable", executable])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/missing libq.so.6/),
    });
  });

  test.runIf(process.arch === "x64")("install downloads from a mirror into the cache", async () => {
    const zip = await zipOf({ "chrome-linux64/chrome": "#!/bin/sh\necho Chrome 150.0.1.2\n" }, { executable: true });
    const mirror = await httpServer((_, response) =>
      response.writeHead(200, { "content-length": zip.length }).end(zip),
    );
    const env = { XDG_CACHE_HOME: folderWith() };
    expect(
      await bezel(["install", "--mirror", mirror.origin, "--browser-version", "150.0.1.2"], { env }),
    ).toMatchObject({
      code: 0,
      stdout: `${env.XDG_CACHE_HOME}/bezel/chrome/linux-150.0.1.2/chrome-linux64/chrome 150.0.1.2\n`,
      stderr: expect.stringMatching(/Cannot download a headless shell.*rendering is slower/),
    });
  });

  test.runIf(process.arch === "x64")("install downloads the headless shell, which is never the browser", async () => {
    const mirror = await httpServer(async ({ url }, response) => {
      const [, product] = /^\/150\.0\.1\.2\/linux64\/(.+)-linux64\.zip$/.exec(url);
      const files = { [`${product}-linux64/${product}`]: "#!/bin/sh\necho Chrome 150.0.1.2\n" };
      response.end(await zipOf(files, { executable: true }));
    });
    const cache = folderWith();
    const env = { XDG_CACHE_HOME: cache, PATH: folderWith(), BEZEL_CHROMIUM: "", BEZEL_HEADLESS_SHELL: "" };
    const doctor = async () => (await bezel(["doctor", "--executable", "/none"], { env })).stdout;
    expect(await doctor()).toMatch(/Shell +no headless shell.*slower.*bezel install/);
    expect(
      await bezel(["install", "--mirror", mirror.origin, "--browser-version", "150.0.1.2"], { env }),
    ).toMatchObject({
      code: 0,
      stdout: `${cache}/bezel/chrome/linux-150.0.1.2/chrome-linux64/chrome 150.0.1.2\n`,
      stderr: "",
    });
    expect(await doctor()).toMatch(/Shell +\S+chrome-headless-shell-linux64\/chrome-headless-shell 150\.0\.1\.2/);
    rmSync(join(cache, "bezel/chrome"), { recursive: true });
    expect((await bezel(["doctor"], { env })).stdout).not.toMatch(/Browser .*headless-shell/);
  });
});
