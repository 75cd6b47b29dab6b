import type { ChildProcess } from "node:child_process";
import { lstatSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { makeFolder } from "../../base/make-folder.ts";
import type { Processes } from "../platform.ts";

/** Every system allows a socket's path this many bytes, and none allows many more. */
export const LONGEST_SOCKET_PATH = 99;

function killTree(child: ChildProcess): void {
  if (child.pid === undefined) return;
  try {
    process.kill(-child.pid, "SIGKILL");
  } catch {
    // The group is empty by now, or the child has left it.
    child.kill("SIGKILL");
  }
}

/** The socket is inside the folder. If that path would be too long, it is in a private temporary folder. */
function lockAddress(folder: string, id: string): string {
  const inside = join(folder, "bezel.sock");
  if (Buffer.byteLength(inside) <= LONGEST_SOCKET_PATH) return inside;
  const locks = join(tmpdir(), `bezel-locks-${process.getuid?.()}`);
  makeFolder(locks, 0o700);
  if (lstatSync(locks).uid !== process.getuid?.()) throw new Error(`${locks} belongs to another user`);
  return join(locks, id);
}

const quotePath = (path: string): string => `'${path.replaceAll("'", "'\\''")}'`;

export const posixProcesses: Processes = { hasGroups: true, killTree, lockAddress, quotePath };
