import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf } from "../../../base/errors.ts";
import { type SystemProxy, serverUrl, unusableSettings } from "../../network-settings.ts";
import { userFolder } from "../xdg-folders.ts";

const TYPE = { none: "0", manual: "1", pac: "2", discover: "3", variables: "4" };

function emptyIfAbsent(error: Error): string {
  if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return "";
  throw unusableSettings("KDE", `kioslaverc cannot be read (${error.message})`);
}

/** Reads the proxy's group from the administrator's files and then the user's, so that the later ones override. */
async function readGroup(): Promise<Map<string, string>> {
  const folders = [...(process.env.XDG_CONFIG_DIRS || "/etc/xdg").split(":").reverse(), userFolder("settings")];
  const entries = new Map<string, string>();
  for (const folder of folders) {
    const text = await readFile(join(folder, "kioslaverc"), "utf8").catch(emptyIfAbsent);
    let isInGroup = false;
    for (const line of text.split("\n").map((each) => each.trim())) {
      if (line.startsWith("[")) isInGroup = line.startsWith("[Proxy Settings]");
      // A key may have flags after it, such as "[$e]".
      const [, key, value = ""] = /^([^=[]+)(?:\[\$\w+\])?\s*=(.*)$/.exec(line) ?? [];
      if (isInGroup && key) entries.set(key.trim(), value.trim());
    }
  }
  return entries;
}

export async function kdeProxy(): Promise<SystemProxy> {
  const entries = await readGroup();
  const type = entries.get("ProxyType") || TYPE.none;
  const pacUrl = entries.get("Proxy Config Script");
  if (type === TYPE.none) return {};
  if (type === TYPE.pac && !pacUrl) throw unusableSettings("KDE", "they name no PAC file");
  if (type === TYPE.pac) return { pacUrl };
  if (type === TYPE.discover) return { discovers: true };
  if (type !== TYPE.manual && type !== TYPE.variables)
    throw unusableSettings("KDE", `the ProxyType ${type} is unknown`);
  const read = (key: string): string =>
    (type === TYPE.variables ? process.env[entries.get(key) ?? ""] : entries.get(key)) ?? "";
  // KDE puts a space before the port, and writes "//:" for no server.
  const server = (key: string, scheme: string): string | undefined => {
    const [host = "", port] = read(key).split(" ");
    return host.startsWith("//:") ? undefined : serverUrl(scheme, host, port);
  };
  const [http, https, socks] = [
    server("httpProxy", "http"),
    server("httpsProxy", "http"),
    server("socksProxy", "socks5"),
  ];
  if (!(http || https || socks)) throw unusableSettings("KDE", "they name no server");
  return {
    http,
    https,
    socks,
    bypass: read("NoProxyFor").split(/[,\s]+/),
    isBypassReversed: entries.get("ReversedException") === "true",
  };
}
