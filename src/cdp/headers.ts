import type { Protocol } from "devtools-protocol";
import { fromHeaderValue, isToken, toHeaderValue } from "../base/header-value.ts";

/** The protocol's header values are text, and those of `Headers` are bytes. Chromium leaves out bytes that are not UTF-8. */
export function toHeaders(entries: Iterable<Protocol.Fetch.HeaderEntry> = []): Headers {
  const headers = new Headers();
  for (const { name, value } of entries) {
    if (!isToken(name)) continue;
    for (const line of value.split("\n")) headers.append(name, toHeaderValue(line.replace(/[\0\r]/g, " ")));
  }
  return headers;
}

/** Converts a request's headers, which the protocol takes only as text and sends as UTF-8. */
export function toEntries(headers: Iterable<[string, string]>): Protocol.Fetch.HeaderEntry[] {
  return [...headers].map(([name, value]) => ({ name, value: fromHeaderValue(value) }));
}

/** Converts a response's headers to the form in which the protocol takes their exact bytes. */
export function toBinaryHeaders(headers: Iterable<[string, string]>): string {
  return Buffer.from([...headers].map(([name, value]) => `${name}: ${value}\0`).join(""), "latin1").toString("base64");
}

export function requestHeaders({ headers }: Pick<Protocol.Network.Request, "headers">): Headers {
  return toHeaders(Object.entries(headers).map(([name, value]) => ({ name, value })));
}
