/** Headers about one connection, which must not be passed on to the next. */
const HOP_BY_HOP = new Set([
  "connection",
  "http2-settings",
  "keep-alive",
  "proxy-authenticate",
  "proxy-authorization",
  "proxy-connection",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
]);

export function isHopByHop(name: string): boolean {
  return HOP_BY_HOP.has(name);
}

/** Headers from Node's flat list of names and values, less those of the connection. */
export function fromRawHeaders(raw: readonly string[]): Headers {
  const headers = new Headers();
  const cookies: string[] = [];
  for (let at = 0; at < raw.length; at += 2) {
    const name = (raw[at] as string).toLowerCase();
    const value = raw[at + 1] as string;
    // HTTP/2 sends each cookie as a header of its own.
    if (name === "cookie") cookies.push(value);
    else if (name[0] !== ":" && name !== "host" && !isHopByHop(name)) headers.append(name, value);
  }
  if (cookies.length > 0) headers.set("cookie", cookies.join("; "));
  return headers;
}

/** Headers as Node takes them, less those of the connection. */
export function toNodeHeaders(headers: Headers): Record<string, string | string[]> {
  const result: Record<string, string | string[]> = Object.create(null);
  for (const [name, value] of headers) {
    if (!isHopByHop(name)) result[name] = name === "set-cookie" ? headers.getSetCookie() : value;
  }
  return result;
}

/** Replaces headers of the same names. */
export function overrideHeaders(headers: Headers, overrides: Headers): Headers {
  for (const [name, value] of overrides) {
    if (name === "set-cookie") headers.append(name, value);
    else headers.set(name, value);
  }
  return headers;
}

export function without(headers: Headers, ...names: string[]): Headers {
  const rest = new Headers(headers);
  for (const name of names) rest.delete(name);
  return rest;
}

export function contentLength(headers: Headers): number | undefined {
  const value = headers.get("content-length");
  return value !== null && /^\d+$/.test(value) ? Number(value) : undefined;
}
