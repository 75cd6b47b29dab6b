// A stock Chromium cannot register a scheme, so a custom scheme's URLs are served at https aliases.

/** These labels stand for the hosts that an https URL cannot have. Any other such host moves into the path. */
const LABELS = new Map([
  ["", "--empty"],
  [".", "--dot"],
]);
const IN_PATH = "--path";

/** Turns "local://web/a" into "https://web.local.invalid/a". A URL without "//" is returned as it is. */
export function toAlias(url: string): string {
  return url.replace(/^([a-z][a-z\d.-]*):\/\/([^/?#:]*)/i, (_, scheme: string, host: string) => {
    const origin = `https://${LABELS.get(host) ?? host}.${scheme}.invalid`;
    return URL.canParse(origin) ? origin : `https://${IN_PATH}.${scheme}.invalid/${host}`;
  });
}

/** Undoes `toAlias`. Returns undefined for a URL that is no alias of this scheme. */
export function fromAlias(url: string, scheme: string): string | undefined {
  const [, hostname = "", rest = ""] = /^https:\/\/([^/?#:@]+)(?![^/?#]*@)(.*)$/s.exec(url) ?? [];
  const suffix = `.${scheme}.invalid`;
  if (!hostname.endsWith(suffix)) return undefined;
  const label = hostname.slice(0, -suffix.length);
  if (label === IN_PATH) {
    const own = `${scheme}://${rest.slice(1)}`;
    // A host with an alias of its own must not be reached here too, where it would share an origin with others.
    return !rest.includes("/") || toAlias(own) === url ? own : undefined;
  }
  return `${scheme}://${[...LABELS].find(([, each]) => each === label)?.[0] ?? label}${rest}`;
}
