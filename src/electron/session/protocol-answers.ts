// Makes the two styles of protocol handler into one kind of function.
import { Readable } from "node:stream";
import { NetworkError } from "../../http/network-error.ts";
import { hasNoBody } from "../../http/response.ts";
import { collect, lazyStream } from "../../http/streams.ts";
import { fileResponse } from "./file-response.ts";
import { fromRecord, type HeaderRecord, toRecord, valueIn, without } from "./headers.ts";
import { load } from "./load.ts";
import type { Answer, Route, Sent } from "./messages.ts";

export type Handler = (request: Request) => Response | Promise<Response>;
export type CallbackHandler = (request: object, callback: (result?: unknown) => void) => void;
export type Kind = "String" | "Buffer" | "Stream" | "File" | "Http" | "";

interface ProtocolResponse {
  error?: number;
  statusCode?: number;
  charset?: string;
  mimeType?: string;
  headers?: HeaderRecord;
  data?: unknown;
  path?: string;
  url?: string;
  method?: string;
  session?: unknown;
  uploadData?: { contentType: string; data: string | Buffer };
}

const failed = (): NetworkError => new NetworkError("ERR_FAILED", "the protocol handler gave no response");

/** For `protocol.handle`. */
export function answerBy(handler: Handler): Answer {
  return async ({ url, method, headers, body }) => {
    let response: Response;
    try {
      const given = valueIn(headers, "origin") === "null" ? without(headers, /^origin$/i) : headers;
      response = await handler(new Request(url, { method, headers: given, body, duplex: "half" }));
      if (typeof response?.headers?.get !== "function") throw new TypeError(`The handler of ${url} gave no Response.`);
    } catch (error) {
      console.error(error);
      throw new NetworkError("ERR_UNEXPECTED", "the protocol handler failed", error);
    }
    if (response.type === "error") throw failed();
    // Electron decodes nothing that a handler gives, and `fetch` keeps the headers of what it has decoded.
    const stale = response.headers.has("content-encoding") ? /^content-(encoding|length)$/ : /^$/;
    const { status, statusText } = response;
    return new Response(response.body, { status, statusText, headers: without([...response.headers], stale) });
  };
}

async function* bytesOf(stream: Readable): AsyncGenerator<Uint8Array> {
  for await (const chunk of stream) if (chunk instanceof Uint8Array) yield chunk;
}

function bodyOf(kind: Kind, data: unknown): Sent["body"] {
  if (typeof data === "string" && kind !== "Buffer") return Buffer.from(data);
  if (data instanceof Uint8Array) return data;
  if (data == null) return null;
  if (typeof (data as Readable).on !== "function") throw failed();
  const stream = data instanceof Readable ? data : new Readable().wrap(data as Readable);
  return lazyStream(
    () => bytesOf(stream),
    () => stream.destroy(),
  );
}

function forward(route: Route, request: Sent, { url = "", method, uploadData }: ProtocolResponse): Promise<Response> {
  const type = uploadData ? fromRecord({ "Content-Type": uploadData.contentType }) : [];
  return load(route, {
    url,
    method: method ?? request.method,
    headers: [...without(request.headers, /^(host|content-length)$/i), ...type],
    body: uploadData ? Buffer.from(uploadData.data) : null,
    signal: new AbortController().signal,
    usesCookies: true,
    bypassesHandlers: true,
  });
}

function describe(kind: Kind, result: unknown): ProtocolResponse {
  if (typeof result === "number") return { error: result };
  if (typeof result === "string") return kind === "File" ? { path: result } : { data: result };
  if (typeof result !== "object" || !result || result instanceof Date) throw failed();
  return result instanceof Uint8Array || "on" in result ? { data: result } : result;
}

/** For `protocol.register…Protocol` and `intercept…Protocol`. `routeOf` gives the route of a response's `session`. */
export function answerByCallback(kind: Kind, handler: CallbackHandler, routeOf: (session: unknown) => Route): Answer {
  return async (request) => {
    const { url, method, headers, body } = request;
    const bytes = body instanceof ReadableStream ? await collect(body) : body;
    const details = {
      url,
      method,
      headers: toRecord(headers),
      referrer: valueIn(headers, "referer") ?? "",
      ...(bytes && { uploadData: [{ type: "rawData", bytes: Buffer.from(bytes) }] }),
    };
    const result = describe(kind, await new Promise((resolve) => handler(details, resolve)));
    if (result.error) throw result.error === -6 ? new NetworkError("ERR_FILE_NOT_FOUND", url) : failed();
    if (result.url) return await forward(routeOf(result.session), request, result);
    const file = result.path === undefined ? undefined : await fileResponse(result.path, request);
    const head = new Headers(file?.headers ?? { "content-type": "text/html; charset=utf-8" });
    if (result.mimeType) head.set("content-type", `${result.mimeType}; charset=${result.charset ?? "utf-8"}`);
    const given = fromRecord(result.headers ?? {});
    for (const [name] of given) head.delete(name);
    for (const [name, value] of given) head.append(name, value);
    const status = result.statusCode ?? file?.status ?? 200;
    return new Response(hasNoBody(status) ? null : file ? file.body : bodyOf(kind, result.data), {
      status,
      headers: head,
    });
  };
}
