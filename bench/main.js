// Runs each contender of each suite in a process of its own, in turns, and prints medians and ratios.
// Usage: npm run bench -- [suite...] [--rounds N]
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { diagnose } from "bezel";
import { median } from "./measure.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "5" } },
});
const known = readdirSync(new URL("suites", import.meta.url)).map((file) => file.replace(/\.js$/, ""));
const { executable, version } = await diagnose();

async function runOnce(suite, contender) {
  const script = fileURLToPath(new URL("contender.js", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ["--expose-gc", script, suite, contender], {
    env: { ...process.env, BEZEL_CHROMIUM: executable },
  });
  return JSON.parse(stdout);
}

const shown = (value) => (value === undefined ? "" : String(Number(value.toPrecision(value >= 1000 ? 4 : 3))));

/** A figure is judged against the best of its `peers`, or on its own when it has none. */
function verdict({ peers, atMost, atLeast, orAtLeast = Infinity, of: judged = "bezel" }, of) {
  if (atMost === undefined && atLeast === undefined) return ["", ""];
  const best = peers ? (atMost === undefined ? Math.max : Math.min)(...peers.map(of)) : 1;
  const value = of(judged) / best;
  const unit = peers ? "x" : "";
  const met = atMost === undefined ? value >= atLeast || of(judged) >= orAtLeast : value <= atMost;
  return [
    peers ? `${shown(value)}x` : "",
    `${atMost === undefined ? `≥ ${atLeast}` : `≤ ${atMost}`}${unit} ${met ? "met" : "MISSED"}`,
  ];
}

console.log(
  `Chromium ${version}, Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}. Medians.`,
);
for (const name of positionals.length > 0 ? positionals : known) {
  if (!known.includes(name)) throw new Error(`There is no suite ${name}. There are: ${known.join(", ")}.`);
  const { contenders, figures, rounds = Infinity } = await import(`./suites/${name}.js`);
  const runs = Object.fromEntries(contenders.map((contender) => [contender, []]));
  for (let round = 0; round < Math.min(rounds, Number(values.rounds)); round++) {
    for (const contender of contenders) runs[contender].push(await runOnce(name, contender));
  }
  const rows = Object.entries(figures).map(([key, figure]) => {
    const of = (contender) => median(runs[contender].map((run) => run[figure.key ?? key]));
    return [figure.label, ...contenders.map((contender) => shown(of(contender))), ...verdict(figure, of)];
  });
  const head = [name, ...contenders, "Ratio", "Target"];
  console.log(["", ...[head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`)].join("\n"));
}
