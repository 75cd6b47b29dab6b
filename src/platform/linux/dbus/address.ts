import { existsSync } from "node:fs";
import { join } from "node:path";

/** The D-Bus library's own search is not used, because it reads the addresses of past sessions from the home folder. */
export function busAddress(): string | undefined {
  const { DBUS_SESSION_BUS_ADDRESS: named, XDG_RUNTIME_DIR: runtime } = process.env;
  if (named) return named.split(";").find((address) => /^(unix|tcp):/.test(address));
  return runtime && existsSync(join(runtime, "bus")) ? `unix:path=${join(runtime, "bus")}` : undefined;
}
