import { realpathSync } from "node:fs";

/** The policies that an administrator has set. A plain value is given as text, with 1 and 0 for true and false. */
export type Policies = ReadonlyMap<string, string>;

export type Brand = "chromium" | "chrome" | "testing" | "edge";

/** Each brand of browser reads its policies from a place of its own. Only its path tells the brand before it runs. */
export function brandOf(executable: string): Brand {
  const path = realpathSync(executable);
  if (/msedge|microsoft.edge/i.test(path)) return "edge";
  if (/Chrome for Testing|chrome-(linux|win)/.test(path)) return "testing";
  return /google.chrome/i.test(path) ? "chrome" : "chromium";
}

/** Reads the names and values that `entry` captures. A list or a dictionary has no value here, and an empty one is left out. */
export function policiesIn(text: string, entry: RegExp): Policies {
  const plain = (value: string): string => ({ true: "1", false: "0" })[value] ?? value.replace(/^"|"$|^0x/g, "");
  const entries = [...text.matchAll(entry)].filter(([, , value = ""]) => !/^(\[\s*\]|\{\s*\}|null)$/.test(value));
  return new Map(entries.map(([, name = "", value = ""]) => [name, plain(value)]));
}
