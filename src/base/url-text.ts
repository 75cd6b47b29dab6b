export function withoutFragment(url: string): string {
  return url.replace(/#.*/s, "");
}

/** As much of a URL as a message can bear. A data URL may be megabytes long. */
export function briefly(url: string): string {
  return url.slice(0, 200);
}
