import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, onTestFinished, test } from "vitest";
import { makeIcons } from "../../src/packaging/icons.ts";
import { packageApp } from "../../src/packaging/package-app.ts";
import { waylandAppId } from "../../src/platform/linux/wayland.ts";
import { appWith, ICON } from "../support/app-folder.js";
import { folderWith, pngSize } from "../support/files.js";
import { node, run } from "../support/processes.js";
import { has } from "../support/systems.js";

async function pack(folder, formats = ["executable"]) {
  const [written, warnings] = [[], []];
  const hooks = { warn: (text) => warnings.push(text), onWritten: (path) => written.push(path) };
  await packageApp({ folder, output: undefined, node: "system", formats, ...hooks });
  return { written, warnings };
}

const library = (name, source, manifest = {}) => ({
  "main.js": `import "${name}";`,
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, ...manifest }),
  [`node_modules/${name}/index.js`]: source,
});

describe.runIf(has.linux)("packaging", () => {
  test.each([
    [
      "an addon with no build for this system",
      { ...library("db", "require(process.env.P)"), "node_modules/db/prebuilds/other/db.node": "" },
      /native addon \S+db\.node, of which there is no build for Node .* Install and package it on that system/,
    ],
    ["a missing module", { "main.js": '\nimport "./gone.js";' }, /Cannot find ".\/gone.js", which main.js:2 imports/],
    ["a fault in the syntax", { "main.js": "\nlet let;" }, /Cannot compile the app.*main.js:2/s],
    ["a module that Node lacks", { "main.js": 'import "node:gone";' }, /main.js imports node:gone, which Node/],
    [
      "a page that was not built",
      { "main.js": 'open("https://app.example/settings.html");', "src/settings.html": "" },
      /main.js leads to settings.html, but src\/settings.html is not among the pages/,
    ],
    [
      "each missing asset",
      {
        "ui/index.html":
          '<img src=Logo.png srcset="logo.png 1x, big.png 2x"><link rel=stylesheet href=css/a.css><script type=module>import "./a.js"</script>',
        "ui/logo.png": "",
        "ui/css/a.css": "a { background: url(../gone.svg) }",
        "ui/a.js": 'import("./b.js");',
      },
      /index.html loads Logo.png\n {2}index.html loads big.png\n {2}css\/a.css loads ..\/gone.svg\n {2}a.js loads .\/b.js\n/,
    ],
    ["an icon that is not a PNG", { "icon.png": "<svg/>" }, /icon.png is not a PNG/],
    ["an icon that is cut short", { "icon.png": ICON.subarray(0, -400) }, /icon.png is damaged\. Export/],
  ])("names %s, and writes nothing", async (_, files, message) => {
    const folder = appWith(files);
    await expect(pack(folder)).rejects.toThrow(message);
    expect(existsSync(join(folder, "release"))).toBe(false);
  });

  test.each([
    [{ entry: "gone.js" }, /no file \S+gone.js, which "bezel.entry" names/],
    [{ pages: "gone" }, /no folder \S+gone, which "bezel.pages" names/],
    [{ files: ["gone/*"] }, /"bezel.files" names gone\/\*, which matches no file/],
    [{ pages: "." }, /holds the whole app/],
    [{ icon: "gone.png" }, /Cannot read the icon \S+gone.png/],
  ])("refuses %j", (bezel, message) => expect(pack(appWith({}, { bezel }))).rejects.toThrow(message));

  test("refuses a link that leaves the pages, and a folder in its way", async () => {
    const folder = appWith();
    symlinkSync("../main.js", join(folder, "ui/link.js"));
    await expect(pack(folder)).rejects.toThrow(/The link \S+link.js/);
    await expect(pack(appWith({ "release/small/mine.txt": "" }))).rejects.toThrow(/small is in the way/);
  });

  test("takes what is not missing, leaves hidden files out, and replaces its own output", async () => {
    const files = {
      ...library("lib", "exports.where = () => __dirname;"),
      "main.js": `import "lib"; import text from "./a.txt" with { type: "text" };
        import { createRequire } from "node:module"; import { fileURLToPath } from "node:url";
        export const { sep } = await import("node:path"); createRequire(import.meta.url)("os");
        if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(text, sep);`,
      "a.txt": "text",
      "ui/index.html": `<img src="a%20b.png?v=1#x"><img src=/api/me.png><img src=//cdn.example/a.png><a href=gone>
        <!-- <img src=gone.png> --><img srcset="data:image/png;base64,AA 1x"><style>a { fill: url(#id) }</style>`,
      "ui/a b.png": "",
      "ui/.env": "SECRET=1",
    };
    const folder = appWith(files, { bezel: { routes: ["/api/"] } });
    await pack(folder);
    const { written, warnings } = await pack(folder);
    expect(warnings).toEqual([]);
    expect(readdirSync(join(folder, "release"))).toEqual(["small"]);
    expect(readdirSync(join(folder, "release/small/_app/ui"))).toEqual(["a b.png", "index.html"]);
    expect(await run(written[0], [])).toMatchObject({ code: 0, stdout: "text /\n" });
  });

  test("an uncaught error in a package is printed with little of the code around it", async () => {
    const main = 'import { launch } from "bezel"; await launch({ name: 5 });';
    const { code, stderr } = await run((await pack(appWith({ "main.js": main }))).written[0], []);
    expect([code, stderr]).toEqual([1, expect.stringContaining("bad-argument")]);
    expect(stderr.length).toBeLessThan(3000);
  });

  test("a package for Linux has none of the code for Windows' windows, tray and boxes", async () => {
    const [program] = (await pack(appWith({ "main.js": 'import { launch } from "bezel"; launch();' }))).written;
    const dist = join(program, "../_app/node_modules/bezel/dist");
    const code = readdirSync(dist).map((name) => readFileSync(join(dist, name), "utf8"));
    const names = code.join().match(/Shell_NotifyIconW|MessageBoxW|SetWindowPos|StatusNotifierItem/g);
    expect([...new Set(names)]).toEqual(["StatusNotifierItem"]);
  });

  test("the notes app is small, and has the licences of the libraries that are built into bezel", async () => {
    const output = folderWith();
    const args = ["package", "examples/notes", "--node", "system", "--format", "executable,deb", "-o", output];
    expect(await node(["dist/cli.js", ...args])).toMatchObject({ code: 0, stderr: "" });
    expect(statSync(join(output, "notes_1.0.0_all.deb")).size).toBeLessThan(1_000_000);
    const licences = readFileSync(join(output, "notes/THIRD-PARTY-LICENSES.txt"), "utf8");
    for (const name of ["@zip.js/zip.js", "tough-cookie", "x11", "ws"]) expect(licences).toContain(`== ${name} `);
  });

  test("text stays text in each file, and everyone can read them whatever the umask", async () => {
    const text = 'Bob\'s "<b>" & $(x) \\n 100%\r\nExec=x\n\nDepends: y';
    const fileTypes = [{ mimeType: "text/x-small", extensions: ["sml"], description: text }];
    const fields = { productName: text, description: `About ${text}`, author: text, version: "1.0.0-rc-1" };
    const folder = appWith({}, { ...fields, bezel: { fileTypes } });
    const umask = process.umask(0o077);
    onTestFinished(() => void process.umask(umask));
    const [deb, tarball] = (await pack(folder, ["deb", "tar.gz"])).written;
    const printed = async (command, ...args) => {
      const { code, stdout, stderr } = await run(command, args, { env: { XDG_DATA_HOME: join(folder, "share") } });
      expect([code, stderr]).toEqual([0, ""]);
      return stdout;
    };

    const line = 'Bob\'s "<b>" & $(x) \\n 100%';
    expect(await printed("dpkg-deb", "--field", deb, "Version", "Maintainer", "Description")).toBe(
      `Version: 1.0.0~rc.1\nMaintainer: ${JSON.stringify(`${line} Exec=x Depends: y`)} <nobody@example.invalid>\n` +
        `Description: ${line} Exec=x Depends: y\n About ${line}\n Exec=x\n .\n Depends: y\n`,
    );
    for (const listing of [await printed("dpkg-deb", "--contents", deb), await printed("tar", "-tvf", tarball)])
      expect(
        listing
          .trim()
          .split("\n")
          .filter((entry) => !/^.{7}r.. (root\/root|0\/0) /.test(entry)),
      ).toEqual([]);

    await printed("tar", "-xf", tarball, "-C", folder, "--strip-components=1");
    const entry = join(folder, "share/applications/small.desktop");
    expect(await printed("desktop-file-validate", entry)).toBe("");
    const hidden = join(folder, `share/applications/${waylandAppId("small")}.desktop`);
    expect([await printed("desktop-file-validate", hidden), readFileSync(hidden, "utf8")]).toEqual([
      "",
      expect.stringMatching(/^Icon=small\nNoDisplay=true$/m),
    ]);
    expect(readFileSync(entry, "utf8").match(/^(Name|Exec)=.*/gm)).toEqual([
      'Name=Bob\'s "<b>" & $(x) \\\\n 100%\\nExec=x\\n\\nDepends: y',
      expect.stringMatching(/^Exec=sh -c .* small %F$/),
    ]);
    await printed("update-mime-database", join(folder, "share/mime"));
    expect(readFileSync(join(folder, "share/mime/globs2"), "utf8")).toContain("text/x-small:*.sml");
    expect(readFileSync(join(folder, "share/mime/text/x-small.xml"), "utf8")).toContain("&lt;b&gt;");
  });
});

describe("an icon", () => {
  const iconsOf = async (image) => makeIcons(join(folderWith({ "a.png": await image.toBuffer() }), "a.png"));

  test.each([
    ["is not square", sharp(ICON).resize(100, 60)],
    ["has 16 bits and is interlaced", sharp(ICON).resize(100).toColourspace("rgb16").png({ progressive: true })],
    ["is grey and opaque", sharp(ICON).resize(64).flatten().toColourspace("b-w")],
  ])("that %s becomes squares no larger than itself", async (_, image) => {
    expect([...(await iconsOf(image)).values()].map(pngSize)).toEqual([16, 24, 32, 48, 64].map((side) => [side, side]));
  });

  test("that is too small for a menu is refused", async () => {
    await expect(iconsOf(sharp(ICON).resize(32))).rejects.toThrow(/is 32 by 32 pixels/);
  });
});

describe.runIf(has.linux)("a package changes only what bezel wrote", () => {
  test("the user's files stay, an old page goes, and a file in the way is refused", async () => {
    const folder = appWith({ "ui/old/a.txt": "" });
    const at = (name) => join(folder, "release/small", name);
    await pack(folder);
    for (const name of ["mine.md", "_app/ui/mine.md"]) writeFileSync(at(name), "mine");
    rmSync(join(folder, "ui/old"), { recursive: true });
    await pack(folder);
    expect([existsSync(at("mine.md")), readdirSync(at("_app/ui"))]).toEqual([true, ["index.html", "mine.md"]]);
    writeFileSync(join(folder, "ui/mine.md"), "page");
    await expect(pack(folder)).rejects.toThrow(/mine\.md is in the way/);
    expect(readFileSync(at("_app/ui/mine.md"), "utf8")).toBe("mine");
  });

  test("a folder without a list is packaged again, and one with a later list is refused", async () => {
    const folder = appWith({});
    const at = (name) => join(folder, "release/small", name);
    await pack(folder);
    rmSync(at(".bezel-files.json"));
    for (const name of ["small", "mine.md"]) writeFileSync(at(name), "old");
    await pack(folder);
    expect(["small", "mine.md"].map((name) => readFileSync(at(name), "utf8") === "old")).toEqual([false, true]);
    writeFileSync(at(".bezel-files.json"), '{ "version": 2, "files": [] }');
    await expect(pack(folder)).rejects.toThrow(/later version/);
  });

  test("a folder that holds the project is refused", async () => {
    const [app, output] = [appWith({ "THIRD-PARTY-LICENSES.txt": "== a ==", small: "" }), folderWith()];
    const folder = join(output, "small");
    renameSync(app, folder);
    await expect(packageApp({ folder, output, node: "system", formats: ["executable"] })).rejects.toThrow(/sources/);
  });

  test("the tarball leaves the user's folders as they are, and its menu entry needs no PATH", async () => {
    const [tarball] = (await pack(appWith({ "main.js": "console.log('started')" }), ["tar.gz"])).written;
    const HOME = folderWith({ "dotfiles/bin/mine": "" });
    mkdirSync(join(HOME, ".local/share"), { recursive: true, mode: 0o700 });
    symlinkSync("../dotfiles/bin", join(HOME, ".local/bin"));
    await run("tar", ["-xf", tarball, "-C", join(HOME, ".local"), "--strip-components=1"]);
    expect(statSync(join(HOME, ".local/share")).mode & 0o777).toBe(0o700);
    expect(readdirSync(join(HOME, ".local/bin"))).toEqual(["mine", "small"]);
    const entry = join(HOME, ".local/share/applications/small.desktop");
    expect((await run("gio", ["launch", entry], { env: { HOME } })).stdout).toBe("started\n");
  });

  test("an app from the tarball gets its links from a plain xdg-open, once it has been started", async () => {
    const folder = appWith(
      { "main.js": "console.log(process.argv.slice(2).join())" },
      { bezel: { schemes: ["small"] } },
    );
    const [tarball] = (await pack(folder, ["tar.gz"])).written;
    const HOME = folderWith({ ".local/.keep": "" });
    const folders = { HOME, XDG_DATA_HOME: join(HOME, ".local/share"), XDG_CONFIG_HOME: join(HOME, ".config") };
    // Without a display, xdg-open looks for no handler.
    const env = { ...folders, XDG_CURRENT_DESKTOP: "X-Generic", WAYLAND_DISPLAY: "none", BROWSER: "false" };
    await run("tar", ["-xf", tarball, "-C", join(HOME, ".local"), "--strip-components=1"]);
    const entry = join(HOME, ".local/share/applications/small.desktop");
    const launch = async () => (await run("gio", ["launch", entry], { env })).stdout;
    expect([await launch(), await launch()]).toEqual(["\n", "\n"]);
    expect((await run("xdg-open", ["small://a/?b=1&c"], { env })).stdout).toBe("small://a/?b=1&c\n");
  });
});
