import { execFile } from "node:child_process";
import { codeOf } from "../../../base/errors.ts";
import { type SystemProxy, serverUrl, unusableSettings } from "../../network-settings.ts";

const SCHEMA = "org.gnome.system.proxy";
const LONGEST_WAIT = 10_000;

/** Returns the strings in a value as gsettings prints it. */
function stringsIn(value = ""): string[] {
  return [...value.matchAll(/(['"])((?:\\.|(?!\1)[^\\])*)\1/g)].map(([, , text = ""]) => text.replace(/\\(.)/g, "$1"));
}

/** Resolves to undefined on a desktop without gsettings or without the schema, which has no such settings. */
function listSettings(): Promise<string | undefined> {
  // Only its complaint, in English, tells a missing schema from a failure.
  const options = { env: { ...process.env, LANGUAGE: "C" }, timeout: LONGEST_WAIT };
  return new Promise((resolve, reject) =>
    execFile("gsettings", ["list-recursively", SCHEMA], options, (error, stdout, stderr) => {
      if (codeOf(error) === "ENOENT" || /^No (such schema|schemas installed)/m.test(stderr)) return resolve(undefined);
      // Without the module that reads the user's settings, it prints the defaults and succeeds.
      if (!error && !/Failed to load module.*dconf/.test(stderr)) return resolve(stdout);
      reject(unusableSettings("GNOME", `gsettings failed (${stderr.trim() || error?.signal || error?.code})`));
    }),
  );
}

export async function gnomeProxy(): Promise<SystemProxy> {
  const listing = await listSettings();
  if (listing === undefined) return {};
  const values = new Map(
    [...listing.matchAll(/^(\S+) (\S+) (.*)$/gm)].map(([, schema, key, value]) => [`${schema}.${key}`, value]),
  );
  const value = (key: string): string | undefined => values.get(`${SCHEMA}.${key}`);
  const text = (key: string): string => stringsIn(value(key))[0] ?? "";
  const bypass = stringsIn(value("ignore-hosts"));
  const pacUrl = text("autoconfig-url").trim();
  if (text("mode") === "auto") return pacUrl ? { pacUrl, bypass } : { discovers: true, bypass };
  if (text("mode") === "none") return {};
  if (text("mode") !== "manual") throw unusableSettings("GNOME", "gsettings gave no known mode");

  const server = (kind: string, scheme: string) => serverUrl(scheme, text(`${kind}.host`), value(`${kind}.port`));
  const [http, https, socks] = [server("http", "http"), server("https", "http"), server("socks", "socks5")];
  if (!(http || https || socks)) throw unusableSettings("GNOME", "the manual mode names no server");
  const login = ["user", "password"].map((part) => encodeURIComponent(text(`http.authentication-${part}`))).join(":");
  const withLogin = (url: string | undefined): string | undefined =>
    url === http && value("http.use-authentication") === "true" ? url?.replace("//", `//${login}@`) : url;
  // GNOME uses the http proxy for https too, unless another is set.
  return { http: withLogin(http), https: withLogin(https ?? (socks ? undefined : http)), socks, bypass };
}
