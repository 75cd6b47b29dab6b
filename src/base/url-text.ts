export function withoutFragment(url: string): string {
  return url.replace(/#.*/s, "");
}

/** Shortens a URL for use in a message, because a data URL may be megabytes long. */
export function shortenUrl(url: string): string {
  return url.slice(0, 200);
}

/** Includes the port. Unlike `URL.origin`, this tells files and custom schemes apart. */
export function schemeAndHostOf(url: string): string | undefined {
  return /^[^/]*\/\/[^/]*/.exec(url)?.[0];
}
