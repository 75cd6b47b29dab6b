import { BezelError } from "../../base/errors.ts";
import { MiB } from "../../base/limits.ts";
import type { Spool } from "../../http/spool.ts";
import type { Chunks } from "../../http/streams.ts";
import { badFile, jsonTokens, type Token } from "./json-tokens.ts";

const LARGEST_ENTRY = 16 * MiB;
/** Each value counts as this many characters, so that a list of empty ones reaches the limit too. */
const VALUE_COST = 32;

/** Where a body's text is in the spool, in UTF-8. */
export interface SpooledText {
  start: number;
  end: number;
  /** The number of base64 digits in it, or NaN if it is not base64. */
  digits: number;
}

export interface RawHeader {
  name?: string;
  value?: string;
}

export interface RawBody {
  text?: SpooledText;
  encoding?: string;
  size?: number;
  /** Playwright names a file beside the HAR here, instead of embedding the body. */
  _file?: string;
}

/** The parts of an entry that a replay reads. A member of the wrong type is left out. */
export interface RawEntry {
  startedDateTime?: string;
  request?: { method?: string; url?: string; headers?: RawHeader[]; postData?: RawBody };
  response?: {
    status?: number;
    statusText?: string;
    headers?: RawHeader[];
    content?: RawBody;
    _error?: string;
    _failureText?: string;
  };
}

interface Creator {
  name?: string;
  version?: string;
}

type Shape = "string" | "number" | "spooled" | [Shape] | { [name: string]: Shape };

const HEADERS: Shape = [{ name: "string", value: "string" }];
const BODY: Shape = { text: "spooled", encoding: "string", size: "number", _file: "string" };
const ENTRY: Shape = {
  startedDateTime: "string",
  request: { method: "string", url: "string", headers: HEADERS, postData: BODY },
  response: {
    status: "number",
    statusText: "string",
    headers: HEADERS,
    content: BODY,
    _error: "string",
    _failureText: "string",
  },
};
const FILE: Shape = { log: { creator: { name: "string", version: "string" }, entries: [ENTRY] } };

/** An object or an array that has begun. It has no shape if nothing in it is wanted. */
interface Level {
  shape: Shape | undefined;
  value: Record<string, unknown> | unknown[];
  key: string;
}

/** Picks the entries out of a HAR file as it streams by. Bodies go to a spool, and what a replay does not read is dropped. */
export class HarScanner {
  readonly #spool: Spool;
  readonly #root: { file?: { log?: { creator?: Creator; entries?: [] } } } = {};
  readonly #levels: Level[] = [{ shape: { file: FILE }, value: this.#root, key: "file" }];
  readonly #entries: RawEntry[] = [];
  /** The pieces of the string that is being read, if it is wanted. */
  #pieces: string[] | undefined;
  #text: SpooledText | undefined;
  readonly #unspooled: Buffer[] = [];
  #position = 0;
  #cost = 0;

  constructor(spool: Spool) {
    this.#spool = spool;
  }

  /** The program that wrote the file. It is known only after the last entry. */
  get creator(): Creator | undefined {
    return this.#root.file?.log?.creator;
  }

  async *entries(chunks: Chunks): AsyncGenerator<RawEntry> {
    for await (const tokens of jsonTokens(chunks)) {
      for (const token of tokens) this.#take(token);
      this.#spoolPieces();
      await this.#spool.append(Buffer.concat(this.#unspooled.splice(0)));
      yield* this.#entries.splice(0);
    }
    if (!this.#root.file?.log?.entries) throw badFile('it is JSON with no list "log.entries", so it is no HAR file.');
  }

  get #level(): Level {
    return this.#levels.at(-1) as Level;
  }

  /** The shape that the next value should have, or undefined if it is not wanted. */
  get #wanted(): Shape | undefined {
    const { shape, key } = this.#level;
    if (Array.isArray(shape)) return shape[0];
    return typeof shape === "object" && Object.hasOwn(shape, key) ? shape[key] : undefined;
  }

  #take(token: Token): void {
    switch (token.name) {
      case "keyValue":
        this.#level.key = token.value;
        break;
      case "startObject":
      case "startArray":
        this.#begin(token.name === "startArray");
        break;
      case "endObject":
      case "endArray":
        this.#finish(this.#levels.pop() as Level);
        break;
      case "startString":
        if (this.#wanted === "spooled") this.#text = { start: this.#position, end: this.#position, digits: 0 };
        if (this.#text || this.#wanted === "string") this.#pieces = [];
        break;
      case "stringChunk":
        this.#pieces?.push(token.value);
        if (this.#pieces && !this.#text) this.#charge(token.value.length);
        break;
      case "endString":
        this.#spoolPieces();
        if (this.#pieces) this.#put(this.#text ?? this.#pieces.join(""));
        this.#pieces = undefined;
        this.#text = undefined;
        break;
      case "numberValue":
        if (this.#wanted === "number") this.#put(Number(token.value));
    }
  }

  #begin(isArray: boolean): void {
    const wanted = this.#wanted;
    const fits = typeof wanted === "object" && Array.isArray(wanted) === isArray;
    this.#levels.push({ shape: fits ? wanted : undefined, value: isArray ? [] : {}, key: "" });
  }

  #finish({ shape, value }: Level): void {
    if (shape === ENTRY) {
      this.#entries.push(value as RawEntry);
      this.#cost = 0;
    } else if (shape) this.#put(value);
  }

  #put(item: unknown): void {
    const { value, key } = this.#level;
    this.#charge(VALUE_COST);
    if (Array.isArray(value)) value.push(item);
    else value[key] = item;
  }

  #charge(cost: number): void {
    this.#cost += cost;
    if (this.#cost > LARGEST_ENTRY)
      throw new BezelError("limit", "the URL and headers of one entry are over the limit of 16 MiB.");
  }

  /** Whether a text is base64 may be stated only after it, so its digits are counted in any case. */
  #spoolPieces(): void {
    if (!this.#text || !this.#pieces) return;
    const piece = this.#pieces.splice(0).join("");
    const bytes = Buffer.from(piece);
    this.#unspooled.push(bytes);
    this.#position += bytes.length;
    this.#text.end = this.#position;
    this.#text.digits += /[^\w+/=\s-]/.test(piece) ? Number.NaN : piece.replace(/[=\s]+/g, "").length;
  }
}
