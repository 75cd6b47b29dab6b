import { isDeepStrictEqual } from "node:util";
import { check } from "../../base/check.ts";
import { BezelError } from "../../base/errors.ts";
import { spellingHint } from "../../base/warnings.ts";
import type { Preference } from "../../page/control-commands.ts";
import type { Controls } from "./controls.ts";

const isString = (value: unknown): boolean => typeof value === "string";

function isJsonObject(value: unknown): boolean {
  try {
    return value?.constructor === Object && isDeepStrictEqual(JSON.parse(JSON.stringify(value)), value);
  } catch {
    return false;
  }
}

type Rule = [expected: string, accepts: (value: unknown) => boolean];

const TYPES: Record<Preference["type"], Rule> = {
  BOOLEAN: ["a boolean", (value) => typeof value === "boolean"],
  // Chromium would cut a fraction off, and turn a larger number into a negative one.
  NUMBER: ["a whole number of at most 32 bits", (value) => typeof value === "number" && value === (value | 0)],
  STRING: ["a string", isString],
  URL: ["a string", isString],
  LIST: ["an array of strings", (value) => Array.isArray(value) && [...value].every(isString)],
  DICTIONARY: ["a plain object of JSON values", isJsonObject],
};

/** These preferences crash Chromium on some values of the right type too. */
const NARROWER = new Map<string, Rule>([
  ["profile.cookie_controls_mode", ["0, 1 or 2", (value) => value === 0 || value === 1 || value === 2]],
]);

async function find(controls: Controls, name: string): Promise<Preference> {
  check(isString(name), "The name of a preference", "a string", name);
  const preference = await controls.send("getPreference", name);
  if (preference) return preference;
  const advice =
    spellingHint(name, await controls.send("preferenceNames")) ?? "Others can be set with the { preferences } option.";
  throw new BezelError(
    "bad-argument",
    `Chromium offers no preference ${JSON.stringify(name)} while it runs. ${advice}`,
  );
}

export async function getPreference(controls: Controls, name: string): Promise<unknown> {
  controls.assertAvailable("getPreference");
  return (await find(controls, name)).value;
}

/** Chromium crashes on a value of the wrong type, so the type is read first. */
export async function setPreference(controls: Controls, name: string, value: unknown): Promise<void> {
  controls.assertAvailable("setPreference");
  if (/^proxy(_|$)/.test(name))
    throw new BezelError(
      "unsupported",
      `The preference ${name} would take requests past bezel. Call setProxy instead.`,
    );
  const { type, enforcement } = await find(controls, name);
  const [expected, accepts] = NARROWER.get(name) ?? TYPES[type];
  check(accepts(value), `The preference ${name}`, expected, value);
  if (enforcement === "ENFORCED")
    throw new BezelError(
      "unsupported",
      `The preference ${name} is fixed by a policy or a switch. See chrome://policy.`,
    );
  const isTaken = await controls.send("setPreference", name, value);
  if (!isTaken)
    throw new BezelError(
      "bad-argument",
      `Chromium will not change the preference ${name} to ${JSON.stringify(value)}. Try another value, or the { preferences } option.`,
    );
}
