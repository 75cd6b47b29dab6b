import { spawnSync } from "node:child_process";
import { createInterface } from "node:readline/promises";

const ENV = { ...process.env, DEBIAN_FRONTEND: "noninteractive", LC_ALL: "C" };

function isOffered(name: string): boolean {
  const { stdout } = spawnSync("apt-cache", ["policy", name], { encoding: "utf8", env: ENV });
  return /Candidate: \d/.test(stdout ?? "");
}

async function confirm(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} [y/N] `).catch(() => "");
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Installs Debian packages, and says whether it did. A user who is not root is asked before sudo runs. */
export async function installPackages(names: string[]): Promise<boolean> {
  if (process.platform !== "linux" || spawnSync("apt-get", ["--version"]).error) return false;
  const install = ["install", "-y", "--no-install-recommends", ...names];
  const isRoot = process.getuid?.() === 0;
  if (!isRoot && !(await confirm(`Run "sudo apt-get ${install.join(" ")}"?`))) return false;
  const apt = (args: string[]): boolean =>
    spawnSync(isRoot ? "apt-get" : "sudo", isRoot ? args : ["apt-get", ...args], {
      stdio: [isRoot ? "ignore" : "inherit", 2, 2],
      env: ENV,
    }).status === 0;
  apt(["update"]);
  return names.every(isOffered) && apt(install);
}
