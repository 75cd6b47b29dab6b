import {
  chmodSync,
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
import Module from "node:module";
import { delimiter, dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { writePayload } from "../../src/desktop/payload.ts";
import { chooseTarget } from "../../src/packaging/choose-target.ts";
import { writeProgram } from "../../src/packaging/write-program.ts";
import { ICON } from "../support/app-folder.js";
import { pressClose, useDesktop } from "../support/desktop.js";
import { folderWith } from "../support/files.js";
import { processesWith, run, start } from "../support/processes.js";
import { has } from "../support/systems.js";

/** The app runs the code that a test hands it, and prints its value. */
const FILES = {
  "package.json": '{ "type": "module" }',
  "main.js": `import * as cp from "node:child_process";
    import { once } from "node:events";
    import fs from "node:fs";
    import { createRequire } from "node:module";
    import path from "node:path";
    import * as threads from "node:worker_threads";
    const [require, meta, code] = [createRequire(import.meta.url), import.meta, process.env.CODE];
    const own = (name) => path.join(meta.dirname, name);
    const heard = async (child) => (await once(child, "message"))[0];
    const node = (...args) => cp.execFileSync(process.execPath, args, { encoding: "utf8" }).trim();
    function fail() { throw new Error("Out of 日本 tea"); }
    delete process.env.CODE;
    console.log(JSON.stringify(code ? await eval(\`(async () => (\${code}))()\`) : process.argv.slice(2)));`,
  "child.cjs": `const { argv, execArgv, env } = process;
    const facts = { args: argv.slice(2), execArgv, isMain: require.main === module, gc: typeof gc, options: env.NODE_OPTIONS };
    process.send ? process.send(facts, () => process.disconnect()) : console.log(JSON.stringify(facts));`,
  "forks.cjs": `const { parentPort } = require("node:worker_threads");
    require("node:child_process").fork(__dirname + "/child.cjs").on("message", (facts) =>
      parentPort ? parentPort.postMessage(facts) : process.send(facts, () => process.disconnect()));`,
  "plugin.mjs": 'export default "plug-in";',
  "hook.cjs": 'console.log("hook");',
  "empty.txt": "",
};
const CHILD = { args: [], execArgv: [], isMain: true, gc: "undefined" };

async function programOf(files, { main = "main.js", from = "20.0.0", isExecutable = false, atEnd = undefined } = {}) {
  const [payload, work] = [folderWith(files, atEnd), folderWith({}, atEnd)];
  writePayload(payload, { name: "small", version: "1.0.0", system: "linux-any", node: { versions: [{ from }] }, main });
  const folder = join(work, "für 'a' $b");
  mkdirSync(folder);
  const app = { id: "small", productName: "Small", version: "1.0.0", description: "", author: "", folder };
  const target = await chooseTarget("small", { node: "bundled" });
  const job = { payload, isPortable: true, work, warn() {} };
  await writeProgram(target, { ...app, icons: new Map([[256, ICON]]), usesSystemNode: !isExecutable }, job);
  rmSync(payload, { recursive: true });
  return join(folder, `small${target.executableEnding}`);
}

/** The variables of a user with a new home. */
function newUser(HOME = folderWith()) {
  const folders = ["XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "LOCALAPPDATA", "APPDATA", "TMPDIR"];
  const PATH = dirname(process.execPath) + delimiter + process.env.PATH;
  return { HOME, PATH, ...Object.fromEntries(folders.map((name) => [name, HOME])) };
}
const folderOf = ({ HOME }, name) => join(HOME, "bezel-apps/small", name);

describe.each([
  ["a script", false, has.linux],
  ["an executable", true, true],
])("%s", (_, isExecutable, canRun) => {
  if (!canRun) return test.skip("needs Linux");
  const endings = [];
  let program;
  beforeAll(async () => {
    program = await programOf(FILES, { isExecutable, atEnd: (ending) => endings.push(ending) });
  }, 300_000);
  afterAll(() => endings.map((ending) => ending()));

  async function resultOf(CODE, env = {}, args = []) {
    const { code, stdout, stderr } = await run(program, args, { env: { ...newUser(), CODE, ...env } });
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    return JSON.parse(stdout);
  }

  test("runs its main file as Node would, and takes every argument for an argument", async () => {
    const args = ["--inspect", "-e", "1", "a 'b'.js", ""];
    const code = `[process.argv[1] === meta.filename, meta.main ?? true, typeof require.main, process.execArgv,
      (await import("./plug" + "in.mjs")).default, fs.readFileSync(own("empty.txt"), "utf8"), process.argv.slice(2)]`;
    expect(await resultOf(code, {}, args)).toEqual([true, true, "undefined", [], "plug-in", "", args]);
  });

  test("forks with Node's options, with no environment, and from a child and a worker", async () => {
    const code = `Promise.all([
      heard(cp.fork(own("child.cjs"), ["-a"], { execArgv: ["--expose-gc"] })),
      heard(cp.fork(own("child.cjs"), { env: { NODE_OPTIONS: "--expose-gc" } })),
      heard(cp.fork(own("child.cjs"), { execPath: path.resolve(process.execPath) })),
      heard(cp.fork(own("forks.cjs"))),
      heard(new threads.Worker(own("forks.cjs"))),
    ])`;
    expect(await resultOf(code)).toEqual([
      { ...CHILD, args: ["-a"], execArgv: ["--expose-gc"], gc: "function" },
      { ...CHILD, options: "--expose-gc", gc: "function" },
      CHILD,
      CHILD,
      CHILD,
    ]);
  });

  test("is Node by process.execPath, also through a shell", async () => {
    const code = `[
      node("--version"),
      node("-p", "[os.EOL.length > 0, ...process.argv.slice(1)].join()", "a"),
      node("-r", own("hook.cjs"), "--import", "data:text/javascript,console.log(1)", "-e", "import('node:path').then(({ basename }) => console.log(basename('a/b')))"),
      String(cp.spawnSync(process.execPath, ["--input-type=module", "-e", "import p from './plugin.mjs'; console.log(await p)"],
        { cwd: meta.dirname }).stdout).trim(),
      String(cp.spawnSync(process.execPath, { input: "console.log(1 + 1)" }).stdout).trim(),
      ...["", "--expose-gc"].map((option) => JSON.parse(cp.execSync(
        (path.sep === "/" ? '"$NODE" ' : '"%NODE%" ') + option + " child.cjs",
        { cwd: meta.dirname, env: { ...process.env, NODE: process.execPath } })).gc),
    ]`;
    const printed = [process.version, "true,a", "hook\n1\nb", "plug-in", "2", "undefined", "function"];
    expect(await resultOf(code)).toEqual(printed);
  });

  test("runs a child that may read only the app's files", async () => {
    const option = process.allowedNodeEnvironmentFlags.has("--permission")
      ? "--permission"
      : "--experimental-permission";
    const code = `node("${option}", "--no-warnings", "--allow-fs-read=" + meta.dirname, own("hook.cjs"))`;
    expect(await resultOf(code)).toBe("hook");
  });

  test("keeps a file an argument for a copy of the app that it or its child starts", async () => {
    const copy = `JSON.parse(require("node:child_process").execFileSync(process.env.APP, [process.env.FILE]))`;
    const FILE = join(folderWith(FILES), "hook.cjs");
    const code = `[${copy}, JSON.parse(node("-p", 'JSON.stringify(${copy})')), threads.getEnvironmentData("bezel.command")]`;
    expect(await resultOf(code, { APP: program, FILE })).toEqual([[FILE], [FILE], [program]]);
  });

  test("ignores the user's variables for Node, and hands them to other programs", async () => {
    const folder = folderWith({ ...FILES, "modules/stray.js": "" });
    const env = {
      NODE_OPTIONS: `--require ${JSON.stringify(join(folder, "hook.cjs"))} --expose-gc`,
      NODE_PATH: join(folder, "modules"),
      NODE_V8_COVERAGE: join(folder, "coverage"),
      NODE_COMPILE_CACHE: join(folder, "compiled"),
      NODE_ICU_DATA: join(folder, "a b=c"),
      NODE_TLS_REJECT_UNAUTHORIZED: "0",
      BEZEL_DEV: "1",
    };
    const before = readdirSync(folder);
    const code = `[
      typeof gc, ${JSON.stringify(Object.keys(env))}.filter((name) => name in process.env),
      require.resolve.paths("stray").some((each) => path.basename(each) === "modules"),
      await heard(cp.fork(own("child.cjs"))),
      String(cp.execSync(path.sep === "/" ? "env" : "set")),
      await new Promise((done) => cp.exec(path.sep === "/" ? "env" : "set", (_, text) => done(text))),
    ]`;
    const [gc, seen, findsStray, child, ...listings] = await resultOf(code, env);
    expect([gc, seen, findsStray, child, readdirSync(folder)]).toEqual(["undefined", [], false, CHILD, before]);
    for (const listing of listings) {
      expect(listing.split(/\r?\n/)).toEqual(expect.arrayContaining(Object.entries(env).map((pair) => pair.join("="))));
      // Under Wine the tests themselves run with one such name.
      expect(listing.match(/(BEZEL_HIDDEN|BZEL)\w*/g)?.filter((name) => !(name in process.env)) ?? []).toEqual([]);
    }
  });

  test("goes on after an error that it handles, and logs nothing", async () => {
    const user = newUser();
    const code = `new Promise((done) => { process.on("uncaughtException", () => done("on")); setTimeout(fail); })`;
    expect([await resultOf(code, user), existsSync(folderOf(user, "logs"))]).toEqual(["on", false]);
  });

  test.runIf(Module.enableCompileCache)("keeps the compiled code of its own version alone", async () => {
    const user = newUser();
    const cache = folderOf(user, "cache/compiled-code");
    mkdirSync(join(cache, "0.9.0"), { recursive: true, mode: 0o700 });
    await resultOf("1", user);
    const paths = readdirSync(cache, { recursive: true });
    expect(paths.filter((path) => !path.startsWith("1.0.0"))).toEqual([]);
    expect(paths.some((path) => statSync(join(cache, path)).isFile())).toBe(true);
  });

  describe.runIf(has.linux)("on Linux", () => {
    test.each([
      ["throws", "new Promise(() => setTimeout(fail))", /Out of 日本 tea\n.*fail .*main\.js:11:/],
      ["rejects", "void (async () => fail())()", /Out of 日本 tea\n.*fail .*main\.js:11:/],
      ["fails to load", 'import("./gone.js")', /Cannot find module .*gone\.js/],
    ])("writes a log when it %s", async (_, CODE, entry) => {
      const user = newUser();
      expect(await run(program, [], { env: { ...user, CODE } })).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(entry),
      });
      expect(readFileSync(folderOf(user, "logs/crash.log"), "utf8")).toMatch(entry);
    });

    test("keeps its logs small", async () => {
      const user = newUser();
      mkdirSync(folderOf(user, "logs"), { recursive: true });
      writeFileSync(folderOf(user, "logs/crash.log"), Buffer.alloc(256 * 1024));
      await run(program, [], { env: { ...user, CODE: 'Promise.reject(new Error("x".repeat(1e6)))' } });
      expect(readdirSync(folderOf(user, "logs"))).toEqual(["crash.log", "crash.old.log"]);
      expect(readFileSync(folderOf(user, "logs/crash.log"), "utf8")).toMatch(/^[^\0]{1,33000}$/);
    });

    test("runs through a link, and opens no debugger at a signal", async () => {
      const link = join(folderWith(), "link");
      symlinkSync(program, link);
      const CODE = `(process.kill(process.pid, "SIGUSR1"), node("-p", "1"), require("node:inspector").url() ?? "none")`;
      expect(await run(link, [], { env: { ...newUser(), CODE } })).toMatchObject({ stdout: '"none"\n', stderr: "" });
    });

    describe("with a display", () => {
      useDesktop();
      test("shows a box after it has ended", async () => {
        expect((await run(program, [], { env: { ...newUser(), CODE: "fail()" } })).code).toBe(1);
        const boxes = () => processesWith("Small has stopped because of an error.\\n\\nError: Out of 日本 tea");
        await expect.poll(boxes).toHaveLength(1);
        await pressClose("Small");
        await expect.poll(boxes).toEqual([]);
      });
    });
  });

  describe.runIf(isExecutable)("that holds its payload", () => {
    test("unpacks it once, however many starts race, and mends what is lost", async () => {
      const user = newUser();
      const facts = () => resultOf('[own("plugin.mjs"), (await import("./plugin.mjs")).default]', user);
      const [first, ...others] = await Promise.all([facts(), facts(), facts()]);
      expect(others).toEqual([first, first]);
      const main = join(first[0], "../main.js");
      const { ino } = statSync(main);
      writeFileSync(first[0], "");
      expect([await facts(), statSync(main).ino]).toEqual([first, ino]);
    });

    test.runIf(has.linux)("removes another version's files once that has ended", async () => {
      const user = newUser();
      const older = start(program, [], { env: { ...user, CODE: "setInterval(() => {}, 1000) && 1" } });
      await older.nextLine();
      const unpacked = folderOf(user, "unpacked");
      const [id] = readdirSync(unpacked);
      renameSync(join(unpacked, id), join(unpacked, "older"));
      await resultOf("1", user);
      expect(readdirSync(unpacked)).toEqual([id, "older"]);
      older.child.kill("SIGKILL");
      await older.finished;
      rmSync(join(unpacked, id), { recursive: true });
      await resultOf("1", user);
      expect(readdirSync(unpacked)).toEqual([id]);
    });

    test.runIf(has.linux)("runs nothing from a folder that others can write to", async () => {
      const user = newUser();
      const unpacked = folderOf(user, "unpacked");
      expect(await resultOf("meta.dirname", user)).toContain(unpacked);
      expect(statSync(unpacked).mode & 0o777).toBe(0o700);
      chmodSync(unpacked, 0o777);
      const spare = join(user.TMPDIR, `bezel-app-small-${process.getuid()}`);
      expect(await resultOf("meta.dirname", user)).toContain(spare);
      chmodSync(spare, 0o777);
      const { code, stderr } = await run(program, [], { env: user });
      expect([code, stderr]).toEqual([1, expect.stringContaining("another user can write to it")]);
    });
  });
});

describe.runIf(has.linux)("a launcher", () => {
  test("makes a CommonJS program the main module", async () => {
    const program = await programOf(FILES, { main: "child.cjs" });
    expect(JSON.parse((await run(program, [], { env: newUser() })).stdout)).toEqual(CHILD);
  });

  test("names the Node that its payload needs", async () => {
    const { code, stderr } = await run(await programOf(FILES, { from: "99.0.0" }), [], { env: newUser() });
    expect([code, stderr]).toEqual([1, expect.stringContaining("Small needs Node 99.0.0 or later")]);
  });
});
