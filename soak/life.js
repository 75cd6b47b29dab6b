import { AssertionError } from "node:assert";
import { EventEmitter, once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { launch } from "bezel";
import { ownProcesses } from "./processes.js";
import { below, pick } from "./random.js";
import { report, unlessHung } from "./report.js";
import { startSite } from "./site.js";
import { WORK } from "./work.js";

/** How long after a kill a new step may still run into it. */
const WAKE = 3000;
/** What a program or a page is meant to be told when a process has died. */
const isExpected = (error) =>
  ["closed", "crashed", "load-failed"].includes(error?.code) ||
  /Failed to fetch|network error|Interrupted/.test(error?.message);

/** One app, with every kind of work going round in a view of its own. */
export class Life {
  #app;
  #site;
  #names;
  #loops;
  #isOver = false;
  #lastKill = { victim: "nothing", time: -Infinity };
  /** The kinds of work that have not succeeded since the last kill. */
  #unproven = new Set();
  #progress = new EventEmitter();

  static async begin(offscreen) {
    const life = new Life();
    life.#app = await launch({ offscreen });
    life.#app.use({
      onError: ({ error }) => life.#isExplained(performance.now()) || report.fail("An error reached onError", error),
    });
    life.#site = await startSite(life.#app);
    life.#names = Object.keys(WORK).filter((name) => offscreen || name !== "painting");
    life.#unproven = new Set(life.#names);
    life.#loops = life.#names.map((name) => life.#loop(name));
    await life.#recovery();
    return life;
  }

  /** Kills one process at some moment, and waits until all work succeeds again. */
  async disturb(victim) {
    await this.#kill(victim);
    await this.#recovery();
  }

  /** In the middle of the work, closes the app or kills its browser. */
  async end(how) {
    await this.#kill(how);
    this.#isOver = true;
    await unlessHung(() => `the end by ${how}`, Promise.all([this.#app.closed, ...this.#loops]));
    await this.#site.close();
  }

  async #kill(victim) {
    await delay(below(1500));
    this.#lastKill = { victim, time: performance.now() };
    this.#unproven = new Set(this.#names);
    if (victim === "close") return void this.#app.close();
    try {
      // A context that paints in real time has a browser of its own, whose death would not end the app.
      const found = ownProcesses(victim);
      for (const { pid } of victim === "browser" ? found : [pick(found)]) process.kill(pid, "SIGKILL");
      report.killed(victim);
    } catch (error) {
      // A popup's renderer may have just left by itself.
      if (error.code !== "ESRCH") throw error;
    }
  }

  #isExplained(time) {
    return time < this.#lastKill.time + WAKE;
  }

  async #recovery() {
    if (this.#unproven.size === 0) return;
    const what = () => `${[...this.#unproven].join(", ")} did not recover from the death of ${this.#lastKill.victim}`;
    await unlessHung(what, once(this.#progress, "recovered"));
  }

  async #loop(name) {
    const url = this.#site.pageOf(name);
    let view;
    let isLoaded = false;
    const step = async () => {
      view ??= await this.#site.contextOf(name).open(undefined, { width: 320, height: 200 });
      if (!isLoaded) await view.load(url);
      isLoaded = true;
      await WORK[name](view, this.#site);
    };
    while (!this.#isOver) {
      const begun = performance.now();
      try {
        await unlessHung(() => `${name}, after the death of ${this.#lastKill.victim}`, step());
        report.count(name, "done");
        if (begun > this.#lastKill.time && this.#unproven.delete(name) && this.#unproven.size === 0)
          this.#progress.emit("recovered");
      } catch (error) {
        isLoaded = false;
        if (error instanceof AssertionError) report.fail(`A wrong result in ${name}`, error);
        else if (!this.#isExplained(begun)) report.fail(`A failure of ${name} that no kill explains`, error);
        else if (!isExpected(error)) report.fail(`An unclear error in ${name}, at ${this.#lastKill.victim}`, error);
        else report.count(name, "interrupted");
      }
      await delay(below(200));
    }
  }
}
