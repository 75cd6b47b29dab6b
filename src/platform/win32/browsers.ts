import { execFile } from "node:child_process";
import { readdir } from "node:fs/promises";
import { release } from "node:os";
import { dirname, join, win32 } from "node:path";
import { promisify } from "node:util";
import { ignore } from "../../base/errors.ts";
import type { Browsers, ChromeBuild, Environment } from "../platform.ts";
import { windowsPolicies } from "./policies.ts";

const WIN64: ChromeBuild = { name: "win64", folderPrefix: "win64", program: "chrome.exe" };
const WIN32: ChromeBuild = { name: "win32", folderPrefix: "win32", program: "chrome.exe" };
/** Windows 11 calls itself 10.0, and differs by a build number from this one on. */
const FIRST_WINDOWS_11_BUILD = 22_000;

const SWITCHES = [
  // Chrome starts itself anew when it is run as an administrator, and Edge when it is run in a compatibility mode. The
  // new process does not have the pipe.
  "--do-not-de-elevate",
  "--edge-skip-compat-layer-relaunch",
  // Chrome for Testing samples its own stacks, which can crash it (microsoft/playwright#43327).
  "--disable-stack-profiler",
  // With random local ports, a connection sometimes fails with ERR_NO_BUFFER_SPACE (crbug.com/572515601).
  "--disable-features=TcpPortRandomizationWin",
];

function usualPlaces(env: Environment): string[] {
  const bases = [env.LOCALAPPDATA, env.PROGRAMFILES, env["PROGRAMFILES(X86)"]].filter((base) => base !== undefined);
  const programs = [
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
  ];
  return programs.flatMap((program) => bases.map((base) => win32.join(base, program)));
}

/** There is no build for ARM. Windows 10 on ARM emulates only 32-bit programs, and Windows 11 also 64-bit ones. */
function chromeBuilds(arch: string): ChromeBuild[] {
  const runs64 = arch === "x64" || (arch === "arm64" && Number(release().split(".")[2]) >= FIRST_WINDOWS_11_BUILD);
  return runs64 ? [WIN64, WIN32] : [WIN32, WIN64];
}

/** Chrome's setup program lets the sandbox read the browser's folder. It may report a failure after it has done so. */
async function finishInstalling(executable: string): Promise<void> {
  const folder = dirname(executable);
  const args = [`--configure-browser-in-directory=${folder}`];
  await promisify(execFile)(join(folder, "setup.exe"), args, { timeout: 60_000 }).catch(ignore);
}

export const windowsBrowsers: Browsers = {
  usualPlaces,
  // Here `--version` would open a window. A file or folder beside the program is named after the version.
  versionText: (executable) => readdir(dirname(executable)).then((names) => names.join(" "), ignore),
  switches: SWITCHES,
  // From version 152, a download can crash a browser that is driven over the pipe, if an earlier run's download is
  // both in its history and in this database (MicrosoftEdge/DevTools#461).
  discardedFolders: ["Default/shared_proto_db"],
  policies: windowsPolicies,
  profileLockFile: "lockfile",
  chromeBuilds,
  finishInstalling,
};
