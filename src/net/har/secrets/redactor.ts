import { BoundedMap } from "../../../base/bounded-map.ts";
import { KiB, MiB } from "../../../base/limits.ts";
import { type HeaderView, PlainHeaders } from "../../../http/headers.ts";
import { isText } from "../../../http/media-type.ts";
import { type Bytes, bytesOf, type FinishedExchange } from "../exchange.ts";
import { contentNow } from "../whole-body.ts";
import { isSecretName, JWT, REDACTED, SHORTEST_TOKEN } from "./fields.ts";
import { mapBody, mayHaveFields, redactUpload, redactUrl } from "./formats.ts";

/** An upload is searched in memory. A larger one that may have fields is left out. */
export const LARGEST_SEARCHED_UPLOAD = 8 * MiB;
/** A larger response is taken to be data, and not the answer to a login. */
const LARGEST_SEARCHED_RESPONSE = 256 * KiB;
const MOST_TOKENS = 200;
/** A cookie's value of this length, such as "dark" or "en-US", is too short to stand for a session. */
const LONGEST_SETTING = 5;
const URL_HEADERS = ["referer", "location", "content-location"];

function copy(headers: HeaderView, map: (name: string, value: string) => string): PlainHeaders {
  return [...headers].reduce((copied, [name, value]) => copied.set(name, map(name, value)), new PlainHeaders());
}

function withLength(headers: PlainHeaders, { size }: Bytes): PlainHeaders {
  headers.delete("content-encoding");
  return headers.has("content-length") ? headers.set("content-length", String(size)) : headers;
}

/** Takes passwords, tokens and session cookies out of the exchanges of one recording, in the order in which they ended. */
export class Redactor {
  /**
   * What stands for each token that a server has handed out. In a replay the page gets the stand-in and sends that on,
   * so the token is replaced wherever the page has put it.
   */
  readonly #tokens = new BoundedMap<string, string>(MOST_TOKENS);

  redact(exchange: FinishedExchange): FinishedExchange {
    return { ...exchange, ...this.#request(exchange), ...this.#response(exchange) };
  }

  #request({ request, upload, isUploadWhole }: FinishedExchange): Partial<FinishedExchange> {
    const headers = copy(request.headers, (name, value) => this.#header(name, value));
    const redacted = { request: { ...request, url: redactUrl(this.#withoutTokens(request.url)), headers } };
    const type = headers.get("content-type") ?? "";
    if (!isUploadWhole || upload.size === 0 || !mayHaveFields(type)) return redacted;
    const canSearch = upload.size <= LARGEST_SEARCHED_UPLOAD && !headers.has("content-encoding");
    const sent = canSearch ? upload.readNow() : undefined;
    if (!sent) return { ...redacted, isUploadWhole: false };
    const kept = bytesOf(redactUpload(this.#bodyWithoutTokens(sent), type));
    withLength(headers, kept);
    return { ...redacted, upload: kept };
  }

  #response(exchange: FinishedExchange): Partial<FinishedExchange> {
    const { response, body, failure } = exchange;
    if (!response) return {};
    const headers = copy(response.headers, (name, value) => this.#header(name, value));
    const redacted = { response: { ...response, headers } };
    const type = headers.get("content-type") ?? "";
    const hasFields = mayHaveFields(type) && !/xml/i.test(type);
    const mayHaveTokens = isText(type) && this.#tokens.size > 0;
    if (body.size > LARGEST_SEARCHED_RESPONSE || !(hasFields || mayHaveTokens)) return redacted;
    const content = contentNow(exchange, LARGEST_SEARCHED_RESPONSE);
    // The start of a compressed body that was cut off cannot be searched.
    if (!content) return failure ? { ...redacted, body: bytesOf(Buffer.alloc(0)) } : redacted;
    const mapped = hasFields ? mapBody(content, type, (name, value) => this.#received(name, value)) : content;
    const kept = this.#bodyWithoutTokens(mapped);
    if (kept.equals(content)) return redacted;
    withLength(headers, bytesOf(kept));
    return { ...redacted, body: bytesOf(kept) };
  }

  /** A number, a sentence or a word is more likely a count or a label, such as the "Password" of a translation. */
  #received(name: string, value: string): string {
    const token = value.replace(/^Bearer /i, "");
    // A page may read a JWT's claims, which are of no use to a thief without the signature.
    if (JWT.test(token)) return value.replace(token, this.#note(token, token.replace(JWT, `$1${REDACTED}`)));
    const isToken = isSecretName(name) && !/[^!-~]|^[\d.]{1,10}$|^[A-Z][a-z]+:?$/.test(token);
    return isToken ? this.#note(token, REDACTED) : value;
  }

  #header(name: string, value: string): string {
    if (name === "cookie") return value.replace(/[^;]+/g, (pair) => this.#cookie(pair, false));
    if (name === "set-cookie") return value.replace(/^[^;]+/, (pair) => this.#cookie(pair, true));
    if (URL_HEADERS.includes(name)) return redactUrl(this.#withoutTokens(value));
    if (name === "link" || name === "refresh") return this.#withoutTokens(value).replace(/[^<>;\s]+/g, redactUrl);
    const isSecret = (isSecretName(name) || /^x-.*-key$/.test(name)) && !name.startsWith("access-control-");
    return isSecret || JWT.test(value) ? REDACTED : this.#withoutTokens(value);
  }

  #cookie(pair: string, isNew: boolean): string {
    const name = pair.slice(0, pair.indexOf("=") + 1);
    const value = pair.slice(name.length).trim();
    const isSession = isSecretName(name) || /sess|auth|login/i.test(name);
    if (value === "" || (value.length <= LONGEST_SETTING && !isSession)) return pair;
    return name + (isNew && isSession ? this.#note(value, REDACTED) : REDACTED);
  }

  #note(token: string, standIn: string): string {
    if (token.length >= SHORTEST_TOKEN && /\d/.test(token) && !token.includes(REDACTED))
      for (const spelling of [token, encodeURIComponent(token)]) this.#tokens.set(spelling, standIn);
    return standIn;
  }

  #bodyWithoutTokens(body: Buffer): Buffer {
    return Buffer.from(this.#withoutTokens(body.toString("latin1")), "latin1");
  }

  #withoutTokens(text: string): string {
    let result = text;
    if (text.length >= SHORTEST_TOKEN)
      for (const [token, standIn] of this.#tokens) result = result.replaceAll(token, standIn);
    return result;
  }
}
