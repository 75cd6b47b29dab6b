import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import { type Brand, brandOf, type Policies, policiesIn } from "../policies.ts";
import { runTool } from "../run-tool.ts";

const DOMAINS: Record<Brand, string> = {
  chromium: "org.chromium.Chromium",
  chrome: "com.google.Chrome",
  testing: "com.google.chrome.for.testing",
  edge: "com.microsoft.Edge",
};

export async function macosPolicies(executable: string): Promise<Policies> {
  const files = ["", `${userInfo().username}/`]
    .map((user) => `/Library/Managed Preferences/${user}${DOMAINS[brandOf(executable)]}.plist`)
    .filter(existsSync);
  const listings = await Promise.all(files.map((file) => runTool("/usr/bin/plutil", ["-p", file])));
  return policiesIn(listings.join("\n"), /^ {2}"(\w+)" => ("[^"]*"|\w+|\[\s*\]|\{\s*\})?/gm);
}
