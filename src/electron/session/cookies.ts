import { EventEmitter } from "node:events";
import { isIP } from "node:net";
import { Queue } from "../../base/async.ts";
import { ignore, messageOf } from "../../base/errors.ts";
import { toAlias } from "../../base/scheme-alias.ts";
import type { Cookie, CookieJar } from "../../index.ts";
import { eventWith } from "../events.ts";
import { ignored } from "../members/unsupported.ts";
import { shownUrl } from "./schemes.ts";

/** Chromium does not tell when a page or a server has changed a cookie, so the jar is read this often while that is wanted. */
const POLL_INTERVAL = 500;
const SAME_SITE = { unspecified: undefined, no_restriction: "None", lax: "Lax", strict: "Strict" } as const;

interface ElectronCookie {
  name: string;
  value: string;
  domain: string;
  hostOnly: boolean;
  path: string;
  secure: boolean;
  httpOnly: boolean;
  session: boolean;
  expirationDate?: number;
  sameSite: string;
}

type Details = Partial<ElectronCookie> & { url?: string };

const keyOf = ({ name, domain, path, partition }: Cookie): string => JSON.stringify([name, domain, path, partition]);
const bare = (domain: string): string => domain.toLowerCase().replace(/^\./, "");
const isUnder = (hostname: string, domain: string): boolean => `.${bare(hostname)}`.endsWith(`.${bare(domain)}`);
/** Electron's manual promises the cookies of a domain and its subdomains, and Electron gives those that it would be sent. */
const isRelated = ({ domain, hostOnly }: ElectronCookie, wanted: string): boolean =>
  isUnder(domain, wanted) || (!hostOnly && isUnder(wanted, domain));
const webUrlOf = (url: string): URL | null =>
  URL.parse(/^https?:/i.test(url) ? url : toAlias(url.replace(/^ws/, "http")));

/** Cookies that come from JSON often have null for a field that they lack. */
const withoutNulls = (details: Details): Details =>
  Object.fromEntries(Object.entries(details).filter(([, value]) => value !== null));

function toElectron({ name, value, domain, path, secure, httpOnly, expires, sameSite }: Cookie): ElectronCookie {
  return {
    name,
    value,
    domain: shownUrl(`https://${domain}`).replace(/^.*?\/\//, ""),
    hostOnly: !domain.startsWith("."),
    path,
    secure,
    httpOnly,
    session: !expires,
    ...(expires && { expirationDate: expires.getTime() / 1000 }),
    sameSite: Object.entries(SAME_SITE).find(([, each]) => each === sameSite)?.[0] ?? "unspecified",
  };
}

function fromElectron(details: Details): Parameters<CookieJar["set"]>[0] {
  const { url, name = "", value = "", domain, path, httpOnly, expirationDate, sameSite = "lax" } = details;
  if (url === undefined) throw new Error("Missing required option 'url'");
  if (!Object.hasOwn(SAME_SITE, sameSite))
    throw new Error(`Failed to convert '${sameSite}' to an appropriate cookie same site value`);
  const site = webUrlOf(url);
  if (!site || (domain && !isUnder(site.hostname, domain)))
    throw new Error("Failed to set cookie - The cookie was set with an invalid Domain attribute.");
  return {
    name,
    value,
    domain: domain && !isIP(bare(domain)) ? `.${bare(domain)}` : site.hostname,
    path: path || site.pathname.replace(/(?<=.)\/[^/]*$|(?<=^\/)[^/]*$/, ""),
    secure: details.secure ?? sameSite === "no_restriction",
    httpOnly,
    sameSite: SAME_SITE[sameSite as keyof typeof SAME_SITE],
    expires: expirationDate === undefined ? undefined : new Date(expirationDate * 1000),
  };
}

export class Cookies extends EventEmitter {
  readonly #jar: () => CookieJar;
  readonly #steps = new Queue();
  /** The cookies as "changed" has last told of them, while it has a listener. */
  #known: Map<string, Cookie> | undefined;
  #poll: NodeJS.Timeout | undefined;

  constructor(jar: () => CookieJar) {
    super();
    this.#jar = jar;
    this.on("newListener", (name) => name === "changed" && this.#watch());
  }

  async get(filter: Details = {}): Promise<ElectronCookie[]> {
    const { url, domain, ...fields } = withoutNulls(filter);
    const wanted = (["name", "path", "secure", "session", "httpOnly"] as const).filter(
      (key) => fields[key] !== undefined,
    );
    return (await this.#steps.run(() => this.#jar().list(url ? (webUrlOf(url)?.href ?? url) : undefined)))
      .map(toElectron)
      .filter((cookie) => (!domain || isRelated(cookie, domain)) && wanted.every((key) => cookie[key] === fields[key]));
  }

  async set(details: Details): Promise<void> {
    const cookie = fromElectron(withoutNulls(details));
    await this.#change("expired-overwrite", () => this.#jar().set(cookie)).catch((cause) => {
      throw new Error(`Failed to set cookie - ${messageOf(cause)}`, { cause });
    });
  }

  async remove(url: string, name: string): Promise<void> {
    if (typeof url !== "string" || typeof name !== "string")
      throw new TypeError("cookies.remove needs the URL and the name of a cookie.");
    await this.#change("explicit", () => this.#jar().delete({ url: webUrlOf(url)?.href ?? url, name }));
  }

  async flushStore(): Promise<void> {
    ignored("cookies.flushStore (Chromium writes its cookies every 30 seconds, and when the app quits)");
  }

  #watch(): void {
    if (this.#poll) return;
    const look = (): void => void this.#steps.run(() => this.#report(undefined)).catch(ignore);
    this.#poll = setInterval(look, POLL_INTERVAL).unref();
    // The jar is read at once, so that a load which the app starts next cannot change it first.
    const present = this.#read().catch(ignore);
    void this.#steps.run(async () => {
      this.#known ??= await present;
    });
  }

  async #read(): Promise<Map<string, Cookie>> {
    return new Map((await this.#jar().list()).map((cookie) => [keyOf(cookie), cookie]));
  }

  #change(causeOfRemoval: string, work: () => Promise<unknown>): Promise<void> {
    return this.#steps.run(async () => {
      await work();
      await this.#report(causeOfRemoval);
    });
  }

  async #report(causeOfRemoval: string | undefined): Promise<void> {
    if (this.listenerCount("changed") === 0) {
      clearInterval(this.#poll);
      this.#poll = this.#known = undefined;
      return;
    }
    const now = await this.#read();
    const before = this.#known ?? now;
    this.#known = now;
    const tell = (cookie: Cookie, cause: string, isRemoved: boolean): void =>
      process.nextTick(() => this.emit("changed", eventWith({}), toElectron(cookie), cause, isRemoved));
    for (const [key, old] of before) {
      const hasExpired = old.expires && old.expires.getTime() <= Date.now();
      if (!now.has(key)) tell(old, hasExpired ? "expired" : (causeOfRemoval ?? "expired-overwrite"), true);
    }
    for (const [key, cookie] of now) {
      const old = before.get(key);
      if (JSON.stringify(old) === JSON.stringify(cookie)) continue;
      if (old) tell(old, "overwrite", true);
      tell(cookie, old?.value === cookie.value ? "inserted-no-value-change-overwrite" : "inserted", false);
    }
  }
}
