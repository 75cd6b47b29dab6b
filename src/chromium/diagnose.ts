import { codeOf, messageOf } from "../base/errors.ts";
import { platform } from "../platform/current.ts";
import { findBrowsers, findHeadlessShell } from "./find-browser.ts";
import { describeTooOld, isTooOld, readVersion } from "./version.ts";

export interface Diagnosis {
  /** The browser that `launch` would use. */
  executable: string | undefined;
  version: string | undefined;
  /** Shared libraries that it needs and that are not installed. Checked on Linux. */
  missingLibraries: string[];
  /** The headless shell, which makes rendering faster, and which stepped frames need. */
  headlessShell: string | undefined;
  /** Where windows would open. */
  display: string | undefined;
  /** Why the browser cannot be used, with the remedy. */
  problem: string | undefined;
}

async function examine(executable: string): Promise<Omit<Diagnosis, "display" | "headlessShell">> {
  const [version, missingLibraries] = await Promise.all([
    readVersion(executable),
    platform.browsers.missingLibraries?.(executable) ?? [],
  ]);
  let problem: string | undefined;
  if (missingLibraries.length > 0)
    problem = `${executable} lacks ${missingLibraries.join(", ")}. Install the packages that hold them.`;
  else if (version && isTooOld(version)) problem = describeTooOld(executable, version);
  return { executable, version, missingLibraries, problem };
}

function headlessShellFor(executable: string | undefined): string | undefined {
  try {
    return findHeadlessShell(executable);
  } catch (error) {
    if (codeOf(error) !== "no-browser") throw error;
    return undefined;
  }
}

/**
 * Looks at the browser, the headless shell and the display, without starting anything up.
 * @example
 * const { executable, problem } = await diagnose();
 * console.log(problem ?? `Using ${executable}`);
 */
export async function diagnose(options: { executable?: string } = {}): Promise<Diagnosis> {
  const display = platform.desktop.displayName();
  let headlessShell: string | undefined;
  let first: Diagnosis | undefined;
  try {
    headlessShell = headlessShellFor(options.executable);
    for (const executable of findBrowsers(options.executable)) {
      const found = { ...(await examine(executable)), headlessShell, display };
      // `launch` passes over a browser that is too old or damaged, but not over one that only lacks a library.
      const lacksLibrary = found.missingLibraries.length > 0 && !(found.version && isTooOld(found.version));
      if (!found.problem || lacksLibrary) return found;
      first ??= found;
    }
    return first as Diagnosis;
  } catch (error) {
    return {
      executable: undefined,
      version: undefined,
      missingLibraries: [],
      headlessShell,
      display,
      problem: messageOf(error),
    };
  }
}
