import { readdirSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { ownProcesses, privateMemory } from "./processes.js";
import { report } from "./report.js";

/** A wrapper script has the browser's arguments too, and next to no memory. With no browser, this is NaN. */
const largestBrowser = () => Math.max(0, ...ownProcesses("browser").map(({ pid }) => privateMemory(pid) || 0)) || NaN;

const GAUGES = {
  "Node's heap, MB": { read: () => process.memoryUsage().heapUsed / 1e6, slack: 3 },
  "Node's buffers, MB": { read: () => process.memoryUsage().external / 1e6, slack: 10 },
  "Node's open files": { read: () => readdirSync("/proc/self/fd").length, slack: 10 },
  "The browser process, MB": { read: largestBrowser, slack: 30 },
};

/** Samples over one part of the run. */
export class Memory {
  #name;
  #samples = [];

  constructor(name) {
    this.#name = name;
  }

  async sample() {
    // Finalizers free more, a turn after the collection.
    for (let pass = 0; pass < 2; pass++) await delay(10, globalThis.gc());
    this.#samples.push(Object.values(GAUGES).map(({ read }) => read()));
  }

  /** The first quarter is the warm-up. Garbage only adds, so the floors of the second and the last are compared. */
  judge() {
    const quarter = Math.floor(this.#samples.length / 4);
    if (quarter < 2) return console.log(`The run was too short to judge memory ${this.#name}.`);
    for (const [index, [label, { slack }]] of Object.entries(GAUGES).entries()) {
      const floorOf = (samples) => Math.min(...samples.map((sample) => sample[index]));
      const [early, late] = [
        floorOf(this.#samples.slice(quarter, 2 * quarter)),
        floorOf(this.#samples.slice(-quarter)),
      ];
      if (Number.isNaN(early)) continue;
      const line = `${label}, ${this.#name}: from ${early.toFixed(1)} to ${late.toFixed(1)}`;
      if (late - early > slack) report.fail("Growth", line);
      else console.log(line);
    }
  }
}
