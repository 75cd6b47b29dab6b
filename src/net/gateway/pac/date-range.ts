const MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
/** These weights turn any choice of year, month and day into a number that sorts as the dates do. */
const WEIGHTS = { year: 10_000, month: 100, day: 1 };

function partOf(value: unknown): [keyof typeof WEIGHTS, number] {
  const month = MONTHS.indexOf(String(value));
  return month >= 0 ? ["month", month] : [Number(value) > 31 ? "year" : "day", Number(value)];
}

/** The PAC function of this name, which in pac-resolver always returns false. */
export function dateRange(...given: unknown[]): boolean {
  const parts = given.filter((value) => value !== "GMT").map(partOf);
  const now = new Date();
  const today = given.includes("GMT")
    ? { year: now.getUTCFullYear(), month: now.getUTCMonth(), day: now.getUTCDate() }
    : { year: now.getFullYear(), month: now.getMonth(), day: now.getDate() };
  const isRange = new Set(parts.map(([unit]) => unit)).size < parts.length;
  const first = isRange ? parts.slice(0, parts.length / 2) : parts;
  const sum = (date: typeof parts): number => date.reduce((total, [unit, value]) => total + WEIGHTS[unit] * value, 0);
  const [from, to] = [sum(first), sum(parts.slice(-first.length))];
  const present = sum(first.map(([unit]) => [unit, today[unit]]));
  if (from <= to) return parts.length > 0 && from <= present && present <= to;
  return from < WEIGHTS.year && (from <= present || present <= to);
}
