import { isUtf8 } from "node:buffer";
import { StringDecoder } from "node:string_decoder";
import { BezelError, codeOf } from "../../base/errors.ts";
import { MiB } from "../../base/limits.ts";
import { decode, isDecodedByChromium } from "../../http/decode/decode.ts";
import type { HeaderView } from "../../http/headers.ts";
import { charsetOf, isText } from "../../http/media-type.ts";
import { phraseOf, redirectTarget } from "../../http/response.ts";
import { type Chunks, lazyStream } from "../../http/streams.ts";
import { type FinishedExchange, failureOf } from "./exchange.ts";
import { contentNow } from "./whole-body.ts";

const FORM = /^application\/x-www-form-urlencoded/i;
/** An entry that is written as the process ends is held in memory, so it leaves out a larger body. */
const LARGEST_AT_EXIT = 64 * MiB;

interface Pair {
  name: string;
  value: string;
}

const pairsOf = (list: Iterable<[string, string]>): Pair[] => [...list].map(([name, value]) => ({ name, value }));

function cookieOf(text: string): Pair {
  const at = text.indexOf("=");
  return { name: text.slice(0, Math.max(at, 0)).trim(), value: text.slice(at + 1).trim() };
}

/** Returns an object's JSON without its braces, so that members can be written before and after it. */
const members = (object: object): string => JSON.stringify(object).slice(1, -1);

const utf8Decoder = (): InstanceType<typeof TextDecoder> => new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

const mimeTypeOf = (headers: HeaderView | undefined): string => headers?.get("content-type") ?? "x-unknown";

function mayBeText(type: string): boolean {
  return (isText(type) || FORM.test(type)) && /^utf-?8$/.test(charsetOf(type) ?? "utf-8");
}

/** A body is stored as text only if that gives its exact bytes back. */
async function isStoredAsText(type: string, read: () => Chunks): Promise<boolean> {
  if (!mayBeText(type)) return false;
  const decoder = utf8Decoder();
  try {
    for await (const chunk of read()) decoder.decode(chunk, { stream: true });
    decoder.decode();
    return true;
  } catch {
    // Any other failure comes again when the body is read for writing.
    return false;
  }
}

/** Yields the members that hold a body. Returns its size, and the failure if it could be decoded only in part. */
async function* formatBody(
  headers: HeaderView | undefined,
  read: () => Chunks,
): AsyncGenerator<string, { size: number; failure: string | undefined }> {
  const mimeType = mimeTypeOf(headers);
  const asText = await isStoredAsText(mimeType, read);
  // A StringDecoder holds back the bytes of an incomplete character, or of an incomplete group of base64.
  const decoder = new StringDecoder(asText ? "utf8" : "base64");
  let size = 0;
  let failure: string | undefined;
  yield `${members({ mimeType, encoding: asText ? undefined : "base64" })},"text":"`;
  try {
    for await (const chunk of read()) {
      size += chunk.length;
      const text = decoder.write(chunk as Buffer);
      yield asText ? JSON.stringify(text).slice(1, -1) : text;
    }
  } catch (error) {
    if (!(error instanceof BezelError) || (codeOf(error) !== "bad-encoding" && codeOf(error) !== "limit")) throw error;
    failure = failureOf(error);
  }
  yield `${decoder.end()}"`;
  return { size, failure };
}

function bodyOf(headers: HeaderView | undefined, bytes: Buffer): object {
  const mimeType = mimeTypeOf(headers);
  const encoding = mayBeText(mimeType) && isUtf8(bytes) ? undefined : "base64";
  return { mimeType, encoding, text: bytes.toString(encoding) };
}

function timesOf({ startedAt, endedAt = startedAt, answeredAt = endedAt }: FinishedExchange): object {
  const rounded = (milliseconds: number): number => Number(milliseconds.toFixed(3));
  const [wait, receive] = [rounded(answeredAt - startedAt), rounded(endedAt - answeredAt)];
  const timings = { blocked: -1, dns: -1, connect: -1, ssl: -1, send: 0, wait, receive };
  return { startedDateTime: new Date(startedAt).toISOString(), time: rounded(wait + receive), timings, cache: {} };
}

function requestHeadOf({ request: { method, url, headers }, upload, isUploadWhole }: FinishedExchange): object {
  return {
    method,
    url,
    httpVersion: "HTTP/1.1",
    cookies: headers.get("cookie")?.split(";").map(cookieOf) ?? [],
    headers: pairsOf(headers),
    queryString: pairsOf(new URL(url).searchParams),
    headersSize: -1,
    bodySize: isUploadWhole ? upload.size : -1,
  };
}

function responseHeadOf({ request, response, body }: FinishedExchange): object {
  const headers = pairsOf(response?.headers ?? []);
  return {
    status: response?.status ?? 0,
    statusText: response ? response.statusText || phraseOf(response.status) : "",
    httpVersion: "HTTP/1.1",
    cookies: headers.filter(({ name }) => name === "set-cookie").map(({ value }) => cookieOf(value.replace(/;.*/, ""))),
    headers,
    redirectURL: (response && redirectTarget(response, request.url)) ?? "",
    headersSize: -1,
    bodySize: response ? body.size : -1,
  };
}

/** Chrome's DevTools reads the first name, and Playwright the second. */
const errorOf = (failure: string): object => ({ _error: `net::${failure}`, _failureText: `net::${failure}` });

const hasUpload = ({ isUploadWhole, upload }: FinishedExchange): boolean => isUploadWhole && upload.size > 0;

/** Yields the JSON of one HAR entry in pieces, so that no large body is ever whole in memory. */
export async function* formatEntry(exchange: FinishedExchange): AsyncGenerator<string> {
  const { request, upload, response, body } = exchange;
  yield `{${members(timesOf(exchange))},"request":{${members(requestHeadOf(exchange))}`;
  if (hasUpload(exchange)) {
    yield ',"postData":{';
    yield* formatBody(request.headers, () => upload.read());
    yield "}";
  }
  yield `},"response":{${members(responseHeadOf(exchange))},"content":{`;
  const coding = response?.headers.get("content-encoding") ?? "";
  const raw = (): Chunks => body.read();
  const content = yield* formatBody(response?.headers, () =>
    isDecodedByChromium(coding) ? decode(lazyStream(raw), coding) : raw(),
  );
  const failure = exchange.failure ?? content.failure;
  yield `,"size":${content.size}}${failure ? `,${members(errorOf(failure))}` : ""}}}`;
}

/** Returns the JSON of one HAR entry without waiting. A body that is left out has a size and no text. */
export function formatEntryNow(exchange: FinishedExchange): string {
  const { request, upload, response, body, failure } = exchange;
  const sent = hasUpload(exchange) && upload.size <= LARGEST_AT_EXIT ? upload.readNow() : undefined;
  const received = contentNow(exchange, LARGEST_AT_EXIT);
  const stored = received ? bodyOf(response?.headers, received) : { mimeType: mimeTypeOf(response?.headers) };
  return JSON.stringify({
    ...timesOf(exchange),
    request: { ...requestHeadOf(exchange), postData: sent && bodyOf(request.headers, sent) },
    response: {
      ...responseHeadOf(exchange),
      content: { ...stored, size: received?.length ?? body.size },
      ...(failure && errorOf(failure)),
    },
  });
}
