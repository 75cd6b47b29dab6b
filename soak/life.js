import { AssertionError } from "node:assert";
import { EventEmitter, once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { launch } from "bezel";
import { hasEnded, ownProcesses } from "./processes.js";
import { below, pick } from "./random.js";
import { report, unlessHung } from "./report.js";
import { startSite } from "./site.js";
import { WORK } from "./work.js";

/** How long after a kill a new step may still run into it. */
const WAKE = 3000;
/** What a program or a page is meant to be told when a process has died. */
const isExpected = (error) =>
  ["closed", "crashed", "load-failed", "timeout"].includes(error?.code) ||
  /Failed to fetch|network error|Interrupted/.test(error?.message);

/** Signals one process of a kind, or every browser, and returns their ids. */
function send(victim, signal) {
  const found = ownProcesses(victim).map(({ pid }) => pid);
  // The render pool and a context that paints in real time have browsers of their own, whose death would not end the app.
  const pids = victim === "browser" || found.length === 0 ? found : [pick(found)];
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
      report.harmed(`${signal} ${victim}`);
    } catch (error) {
      // A popup's renderer may have just left by itself.
      if (error.code !== "ESRCH") throw error;
    }
  }
  return pids;
}

async function allEnded(pids) {
  while (!pids.every(hasEnded)) await delay(100);
}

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
  #steps = new Set();
  #pause;

  static async begin(offscreen) {
    const life = new Life();
    // Chromium would end itself at the third death of its GPU process.
    const args = ["--autoplay-policy=no-user-gesture-required", "--disable-gpu-process-crash-limit"];
    life.#app = await launch({ offscreen, args });
    life.#app.use({
      onError: ({ error }) => life.#isExplained(performance.now()) || report.fail("An error reached onError", error),
    });
    life.#site = await startSite(life.#app);
    life.#names = Object.keys(WORK).filter((name) => !(offscreen ? ["nesting", "tray"] : ["painting"]).includes(name));
    life.#unproven = new Set(life.#names);
    life.#loops = life.#names.map((name) => life.#loop(name));
    await life.#recovery();
    return life;
  }

  /** Kills or freezes one process at some moment, and waits until all work succeeds again. */
  async disturb(victim, signal) {
    await this.#kill(victim, signal);
    await this.#recovery();
  }

  /** Runs `measure` while no step is under way, because one message in flight may take several megabytes. */
  async whileIdle(measure) {
    this.#pause = Promise.allSettled(this.#steps).then(measure);
    await this.#pause;
  }

  /** In the middle of the work, closes the app or kills or freezes its browser. */
  async end(how, signal) {
    await this.#kill(how, signal, () => {
      this.#isOver = true;
    });
    await unlessHung(() => `the end by ${how}`, Promise.all([this.#app.closed, ...this.#loops]));
    await unlessHung(() => "closing the render pool", this.#site.close());
  }

  async #kill(victim, signal, onSent) {
    await delay(below(1500));
    // Any failure is explained for as long as a frozen process is there.
    this.#lastKill = { victim, time: Infinity };
    if (victim === "close") void this.#app.close();
    const pids = victim === "close" ? [] : send(victim, signal);
    onSent?.();
    if (signal === "SIGSTOP") await unlessHung(() => `the frozen ${victim} was not ended`, allEnded(pids));
    this.#lastKill.time = performance.now();
    this.#unproven = new Set(this.#names);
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
      await this.#pause;
      const begun = performance.now();
      const running = unlessHung(() => `${name}, after the death of ${this.#lastKill.victim}`, step());
      this.#steps.add(running);
      try {
        await running.finally(() => this.#steps.delete(running));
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
