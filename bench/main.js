// Runs each contender of each suite in a process of its own, in turns, and prints medians, ranges and ratios.
// Usage: npm run bench -- [suite...] [--rounds N]
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { diagnose } from "bezel";
import { median } from "./measure.js";
import { sandboxed } from "./sandbox.js";
import { bezelsSwitches } from "./switches.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "5" } },
});
const known = readdirSync(new URL("suites", import.meta.url)).map((file) => file.replace(/\.js$/, ""));
const { executable, headlessShell = "", version } = await diagnose();
const env = {
  ...process.env,
  BEZEL_CHROMIUM: executable,
  BEZEL_HEADLESS_SHELL: headlessShell,
  PEER_CHROMIUM: await sandboxed(executable),
  PEER_HEADLESS_SHELL: await sandboxed(headlessShell),
};

async function runOnce(suite, contender) {
  const script = fileURLToPath(new URL("contender.js", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ["--expose-gc", script, suite, contender], { env });
  return JSON.parse(stdout);
}

const shown = (value) => (value === undefined ? "" : String(Number(value.toPrecision(value >= 1000 ? 4 : 3))));

/** Shows a value, and after it the lowest and the highest of the rounds. */
function withRange(value, rounds, unit = "") {
  if (value === undefined) return "";
  const range = rounds.length > 1 ? ` (${shown(Math.min(...rounds))}–${shown(Math.max(...rounds))})` : "";
  return `${shown(value)}${unit}${range}`;
}

/** A figure is judged against the best of its `peers`, or on its own when it has none. */
function verdict({ peers, atMost, atLeast, orAtLeast = Infinity, of: judged = "bezel" }, roundsOf) {
  if (atMost === undefined && atLeast === undefined) return ["", ""];
  const ratio = (of) => of(judged) / (peers ? (atMost === undefined ? Math.max : Math.min)(...peers.map(of)) : 1);
  const medianOf = (contender) => median(roundsOf(contender));
  const value = ratio(medianOf);
  const byRound = roundsOf(judged).map((_, round) => ratio((contender) => roundsOf(contender)[round]));
  const unit = peers ? "x" : "";
  const met = atMost === undefined ? value >= atLeast || medianOf(judged) >= orAtLeast : value <= atMost;
  return [
    peers ? withRange(value, byRound, unit) : "",
    `${atMost === undefined ? `≥ ${atLeast}` : `≤ ${atMost}`}${unit} ${met ? "met" : "MISSED"}`,
  ];
}

console.log(
  `Chromium ${version}, Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}. Medians (lowest–highest).`,
);
for (const name of positionals.length > 0 ? positionals : known) {
  if (!known.includes(name)) throw new Error(`There is no suite ${name}. There are: ${known.join(", ")}.`);
  const { contenders, figures, rounds = Infinity } = await import(`./suites/${name}.js`);
  if (contenders.includes("floor")) env.BEZEL_SWITCHES ??= JSON.stringify(await bezelsSwitches());
  const runs = Object.fromEntries(contenders.map((contender) => [contender, []]));
  for (let round = 0; round < Math.min(rounds, Number(values.rounds)); round++) {
    // Every other round runs backwards, so that a machine that is speeding up or slowing down favours nobody.
    for (const contender of round % 2 === 0 ? contenders : contenders.toReversed())
      runs[contender].push(await runOnce(name, contender));
  }
  const rows = Object.entries(figures).map(([key, figure]) => {
    const roundsOf = (contender) => runs[contender].map((run) => run[figure.key ?? key]);
    const cells = contenders.map((contender) =>
      (figure.shows ?? contenders).includes(contender)
        ? withRange(median(roundsOf(contender)), roundsOf(contender))
        : "",
    );
    return [figure.label, ...cells, ...verdict(figure, roundsOf)];
  });
  const head = [name, ...contenders, "Ratio", "Target"];
  console.log(["", ...[head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`)].join("\n"));
}
