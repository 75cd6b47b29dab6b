import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Brand, brandOf, type Policies, policiesIn } from "../policies.ts";

const FOLDERS: Record<Brand, string[]> = {
  chromium: ["/etc/chromium", "/etc/chromium-browser"],
  chrome: ["/etc/opt/chrome"],
  testing: ["/etc/opt/chrome_for_testing"],
  edge: ["/etc/opt/edge"],
};

/** What this user cannot read, the browser cannot either. */
function orNothing(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}

/** The files are not parsed as JSON, because Chromium also accepts comments and trailing commas. A later file wins. */
export async function linuxPolicies(executable: string): Promise<Policies> {
  const texts = FOLDERS[brandOf(executable)]
    .map((folder) => join(folder, "policies/managed"))
    .filter(existsSync)
    .flatMap((folder) => orNothing(() => readdirSync(folder).sort()).map((name) => join(folder, name)))
    .flatMap((file) => orNothing(() => [readFileSync(file, "utf8")]));
  const text = texts.join("\n").replace(/("(?:\\.|[^"\\\n])*")|\/\/.*|\/\*[\s\S]*?\*\//g, "$1");
  return policiesIn(text, /"([A-Z]\w+)"\s*:\s*("[^"]*"|\w+|\[\s*\]|\{\s*\})?/g);
}
