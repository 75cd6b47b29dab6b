import { PassThrough, Readable, Writable } from "node:stream";
import { isHeaderValue, isToken, toHeaderValue } from "../../base/header-value.ts";
import { fromRecord, type HeaderRecord, toListRecord } from "./headers.ts";
import { IncomingMessage } from "./incoming-message.ts";
import type { AskLogin, Load, Route, Sent } from "./messages.ts";
import { redirectRefused } from "./net-errors.ts";

export interface RequestOptions {
  method?: string;
  url?: string;
  href?: string;
  protocol?: string;
  host?: string;
  hostname?: string;
  port?: number;
  path?: string;
  headers?: HeaderRecord;
  origin?: string;
  redirect?: string;
  credentials?: string;
  useSessionCookies?: boolean;
  bypassCustomProtocolHandlers?: boolean;
  session?: unknown;
  partition?: unknown;
}

function urlOf({ url, href, protocol = "http:", host, hostname = "localhost", port, path = "/" }: RequestOptions): URL {
  if (path.includes(" ")) throw new TypeError("Request path contains unescaped characters");
  const authority = host ?? (port ? `${hostname}:${port}` : hostname);
  const parsed = new URL(url ?? href ?? `${protocol.replace(/:?$/, ":")}//${authority}${path.replace(/^\/?/, "/")}`);
  if (!/^https?:$/.test(parsed.protocol)) throw new Error("ClientRequest only supports http: and https: protocols");
  return parsed;
}

function keyOf(name: string | undefined, method: string): string {
  if (name == null) throw new Error(`\`name\` is required for ${method}(name)`);
  return name.toLowerCase();
}

/** A request of `net.request`. Its body is gathered until `end`, unless `chunkedEncoding` is set. */
export class ClientRequest extends Writable {
  chunkedEncoding = false;
  readonly #route: Route;
  readonly #options: RequestOptions;
  readonly #url: URL;
  readonly #headers = new Map<string, [string, string | string[]]>();
  readonly #aborting = new AbortController();
  readonly #chunks: Buffer[] = [];
  #upload: PassThrough | undefined;
  #hasBegun = false;
  #response: IncomingMessage | undefined;
  #redirect: { isFollowed: boolean } | undefined;

  constructor(route: Route, options: RequestOptions) {
    // Electron emits "close" as soon as the body is written, and the response after that.
    super();
    if (!["follow", "error", "manual"].includes(options.redirect ?? "follow"))
      throw new Error("redirect mode should be one of follow, error or manual");
    if (typeof (options.headers ?? {}) !== "object") throw new TypeError("headers must be an object");
    if (options.credentials === "same-origin" && !options.origin)
      throw new Error("credentials: same-origin requires origin to be set");
    this.#route = route;
    this.#options = options;
    this.#url = urlOf(options);
    if (options.origin) this.setHeader("Origin", options.origin);
    for (const [name, value] of Object.entries(options.headers ?? {})) this.setHeader(name, value);
  }

  setHeader(name: string, value: string | string[]): void {
    if (this.#hasBegun) throw new Error("Can't set headers after they are sent");
    if (typeof name !== "string") throw new TypeError("`name` should be a string in setHeader(name, value)");
    if (value == null) throw new Error(`\`value\` required in setHeader("${name}", value)`);
    if (!isToken(name)) throw new Error(`Invalid header name: '${name}'`);
    if (!isHeaderValue(toHeaderValue(`${value}`))) throw new Error(`Invalid value for header '${name}': '${value}'`);
    this.#headers.set(name.toLowerCase(), [name, value]);
  }

  getHeader(name: string): string | string[] | undefined {
    return this.#headers.get(keyOf(name, "getHeader"))?.[1];
  }

  removeHeader(name: string): void {
    const key = keyOf(name, "removeHeader");
    if (this.#hasBegun) throw new Error("Can't remove headers after they are sent");
    this.#headers.delete(key);
  }

  followRedirect(): void {
    if (!this.#redirect) throw new Error("followRedirect() called, but was not waiting for a redirect");
    this.#redirect.isFollowed = true;
  }

  abort(): void {
    if (!this.#aborting.signal.aborted) process.nextTick(() => this.emit("abort"));
    this.#response?.destroy();
    this.#aborting.abort();
    this.destroy();
  }

  override _write(given: Buffer, _encoding: string, done: () => void): void {
    // The app may fill its buffer again once the write is done.
    const chunk = Buffer.from(given);
    if (this.chunkedEncoding && !this.#hasBegun) {
      this.#upload = new PassThrough();
      this.#send(Readable.toWeb(this.#upload) as ReadableStream<Uint8Array>);
    }
    this.#hasBegun = true;
    if (this.#upload) this.#upload.write(chunk, () => done());
    else {
      this.#chunks.push(chunk);
      done();
    }
  }

  override _final(done: () => void): void {
    this.#hasBegun = true;
    const body = Buffer.concat(this.#chunks.splice(0));
    if (this.#upload) this.#upload.end();
    else this.#send(body.length > 0 ? body : null);
    done();
  }

  #send(body: Load["body"]): void {
    const { method = "GET", credentials, useSessionCookies, origin, bypassCustomProtocolHandlers } = this.#options;
    const isOwn = credentials === "same-origin" && origin === this.#url.origin;
    const headers = [...this.#headers.values()].map(([name, value]) => [name, `${value}`]);
    const request: Load = {
      url: this.#url.href,
      method: method.toUpperCase(),
      headers: fromRecord(Object.fromEntries(headers)),
      body,
      signal: this.#aborting.signal,
      usesCookies: credentials ? credentials === "include" || isOwn : !!useSessionCookies,
      bypassesHandlers: bypassCustomProtocolHandlers,
      askLogin: credentials === "omit" ? undefined : this.#askLogin,
      onRedirect: (next, response) => this.#decideRedirect(next, response),
    };
    import("./load.ts")
      .then(({ load }) => load(this.#route, request))
      .then(
        // What a listener throws is an uncaught exception, and no failure of the request.
        (response) => process.nextTick(() => this.#receive(response)),
        (error) => process.nextTick(() => this.#fail(error)),
      );
  }

  readonly #askLogin: AskLogin = (challenge) =>
    new Promise((resolve) => {
      const answer = (username?: string, password = ""): void =>
        resolve(username === undefined ? undefined : { username, password });
      if (!this.emit("login", { isProxy: false, ...challenge }, answer)) answer();
    });

  #decideRedirect({ method, url }: Sent, { status, headers }: Response): true {
    const { redirect = "follow" } = this.#options;
    if (redirect === "error") throw redirectRefused();
    const decision = { isFollowed: redirect === "follow" };
    this.#redirect = decision;
    this.emit("redirect", status, method, url, toListRecord([...headers]));
    this.#redirect = undefined;
    if (!decision.isFollowed) throw new Error("Redirect was cancelled");
    return true;
  }

  #receive(response: Response): void {
    if (this.#aborting.signal.aborted) return;
    this.#response = new IncomingMessage(response);
    this.#response.on("error", (error) => this.#response?.listenerCount("error") === 1 && this.#fail(error));
    if (!this.emit("response", this.#response)) this.#response.resume();
  }

  #fail(error: Error): void {
    if (this.#aborting.signal.aborted) return;
    if (this.destroyed) this.emit("error", error);
    else this.destroy(error);
  }
}
