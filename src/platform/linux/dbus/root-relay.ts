import { spawn } from "node:child_process";
import { connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { ignore } from "../../../base/errors.ts";
import { LONGEST_SOCKET_PATH } from "../../posix/processes.ts";
import { busAddress } from "./address.ts";

/**
 * Joins a client on standard input to the bus on standard output. It names root in the login, as "30" is "0" in hex,
 * and has the bus refuse to pass files, which `cat` cannot do. It is a process of its own because Chromium aborts when
 * it loses the bus, and may still be saving its profile after the program has ended.
 */
const SCRIPT = String.raw`
exec 3<&0
{ cat <&1 >&3; kill 0; } &
printf '\0'
while read -r line; do
  case $line in
    "AUTH EXTERNAL "*) printf 'AUTH EXTERNAL 30\r\n' ;;
    "DATA "*) printf 'DATA 30\r\n' ;;
    NEGOTIATE_UNIX_FD*) printf 'UNKNOWN\r\n' ;;
    BEGIN*) printf 'BEGIN\r\n'; cat; break ;;
    *) printf '%s\n' "$line" ;;
  esac
done
kill 0`;

function relay(client: Socket, path: string): void {
  const bus = connect(path);
  const release = (): void => void [client.destroy(), bus.destroy()];
  client.on("error", release);
  bus.on("error", release).on("connect", () => {
    spawn("/bin/sh", ["-c", SCRIPT], { stdio: [client, bus, "ignore"], detached: true })
      .on("error", ignore)
      .unref();
    release();
  });
}

/**
 * A browser in root's user namespace logs in to the session bus with the id that it has there. The bus sees root and
 * refuses, which would cost the browser the key ring. This gives it an address in `folder` that leads to the bus.
 */
export function relayBusForRoot(folder: string): (Disposable & { address: string }) | undefined {
  const [, kind, name = ""] = /^unix:(?:.*,)?(path|abstract)=([^,]+)/.exec(busAddress() ?? "") ?? [];
  const own = join(folder, "bus");
  if (!kind || Buffer.byteLength(own) > LONGEST_SOCKET_PATH) return undefined;
  const path = (kind === "abstract" ? "\0" : "") + percentDecode(name);
  const server = createServer({ pauseOnConnect: true }, (client) => relay(client, path));
  server.on("error", ignore).listen(own).unref();
  const escaped = Buffer.from(own).toString("hex").replace(/../g, "%$&");
  return { address: `unix:path=${escaped}`, [Symbol.dispose]: () => void server.close() };
}
