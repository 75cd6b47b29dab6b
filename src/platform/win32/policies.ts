import { join } from "node:path";
import { ignore } from "../../base/errors.ts";
import { type Brand, brandOf, type Policies, policiesIn } from "../policies.ts";
import { runTool } from "../run-tool.ts";

const KEYS: Record<Brand, string> = {
  chromium: "Chromium",
  chrome: "Google\\Chrome",
  testing: "Google\\Chrome for Testing",
  edge: "Microsoft\\Edge",
};

/** The machine's policies override the user's. `reg` fails for a key that is not there, and lists a list as a subkey. */
export async function windowsPolicies(executable: string): Promise<Policies> {
  const reg = join(process.env.SystemRoot ?? "C:\\Windows", "System32", "reg.exe");
  const key = `Software\\Policies\\${KEYS[brandOf(executable)]}`;
  const listings = await Promise.all(
    ["HKCU", "HKLM"].map((hive) => runTool(reg, ["query", `${hive}\\${key}`], undefined, 5000).catch(ignore)),
  );
  return policiesIn(listings.join("\n"), /^(?: {4}|HKEY_.*\\)(\w+)(?: +REG_\w+ +(.*))?$/gm);
}
