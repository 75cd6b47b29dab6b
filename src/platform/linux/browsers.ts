import { execFile } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { ignore } from "../../base/errors.ts";
import type { Browsers, ChromeBuild } from "../platform.ts";
import { printedVersion } from "../posix/version.ts";
import { linuxPolicies } from "./policies.ts";
import { rootEnvironment, rootLauncher } from "./root-sandbox.ts";
import { snapFolder } from "./snap.ts";

/** Chromium makes a socket whose path is 46 bytes longer than TMPDIR, and a socket's path has room for 107. */
const LONGEST_TMPDIR = 61;

const USUAL_PLACES = [
  "chromium",
  "google-chrome-stable",
  "google-chrome",
  "microsoft-edge-stable",
  "microsoft-edge",
  "chromium-browser",
  "/usr/bin/chromium",
  "/opt/google/chrome/chrome",
  "/opt/microsoft/msedge/msedge",
  "/snap/bin/chromium",
];

const CHROME_BUILDS: Record<string, ChromeBuild[]> = {
  x64: [{ name: "linux64", folderPrefix: "linux", program: "chrome" }],
  arm64: [{ name: "linux-arm64", folderPrefix: "linux_arm", program: "chrome", firstVersion: 153 }],
};

const SANDBOX_REMEDY =
  "On Ubuntu 23.10 and later, AppArmor denies user namespaces to a browser that was not installed from a package: " +
  'install Chrome or Edge from its package, or give this browser an AppArmor profile with the rule "userns", as ' +
  "bezel's docs/launching.md shows. On Debian, install chromium-sandbox. In a container, allow user namespaces. " +
  "Root also needs unshare, from util-linux 2.35 or later, and a browser that is not a snap.";

async function missingLibraries(executable: string): Promise<string[]> {
  // Distributions put a shell script on PATH, and the program itself in one of these places.
  const real = realpathSync(executable);
  const name = basename(real);
  const programs = [
    real,
    join(dirname(real), "chrome"),
    join(dirname(real), "msedge"),
    join(dirname(real), "../lib", name, name),
  ].filter(existsSync);
  const reports = await Promise.all(
    programs.map((program) =>
      promisify(execFile)("ldd", [program], { timeout: 10_000, killSignal: "SIGKILL" }).catch(ignore),
    ),
  );
  const text = reports.map((report) => report?.stdout).join("\n");
  return [...new Set(text.match(/\S+(?= => not found)/g))];
}

export const linuxBrowsers: Browsers = {
  usualPlaces: () => USUAL_PLACES,
  versionText: printedVersion,
  missingLibraries,
  temporaryFilesIn: (folder) => (folder.length <= LONGEST_TMPDIR ? { TMPDIR: folder } : {}),
  confinedTo: snapFolder,
  profileLockFile: "SingletonLock",
  sandboxLauncher: rootLauncher,
  launcherEnvironment: rootEnvironment,
  policies: linuxPolicies,
  keyRingPrefixes: ["v11", "v12"],
  sandboxRemedy: SANDBOX_REMEDY,
  chromeBuilds: (arch) => CHROME_BUILDS[arch] ?? [],
};
