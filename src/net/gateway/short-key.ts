import { createHash } from "node:crypto";

const LONGEST_KEY = 256;

/** Returns a key of bounded size for a map of URLs, since a URL may be megabytes long. */
export function shortKey(key: string): string {
  return key.length > LONGEST_KEY ? createHash("sha256").update(key).digest("base64") : key;
}
