import { getBOMEncoding } from "@exodus/bytes/encoding-lite.js";
import { getManyValues, type Many, none } from "stream-chain/defs.js";
import { jsonParser, type Token } from "stream-json/core/parser.js";
import { BezelError } from "../../base/errors.ts";
import { KiB } from "../../base/limits.ts";
import type { Chunks } from "../../http/streams.ts";

export type { Token };

/** Says what is wrong with a file, in words that follow "Cannot replay FILE: ". */
export function badFile(problem: string, cause?: unknown): BezelError {
  return new BezelError("bad-archive", problem, { cause });
}

/** Yields the tokens of a JSON file, a batch for each chunk. A long string comes in pieces. */
export async function* jsonTokens(chunks: Chunks): AsyncGenerator<Token[]> {
  const parser = jsonParser({
    packStrings: false,
    streamKeys: false,
    streamNumbers: false,
    maxDepth: 1000,
    maxPackedLength: 64 * KiB,
  }) as (text: string | typeof none) => Many<Token> | typeof none;
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let hasBegun = false;

  function parse(text: string | typeof none): Token[] {
    const result = parser(text);
    hasBegun ||= result !== none;
    return result === none ? [] : getManyValues(result);
  }

  function tokensOf(chunk: Uint8Array): Token[] {
    decoder ??= new TextDecoder(getBOMEncoding(chunk) ?? "utf-8", { fatal: true });
    let text: string;
    try {
      text = decoder.decode(chunk, { stream: true });
    } catch (cause) {
      throw badFile("it is not text in UTF-8, or in UTF-16 with a byte order mark. Save it as UTF-8.", cause);
    }
    try {
      return parse(text);
    } catch (cause) {
      if (cause instanceof RangeError)
        throw new BezelError("limit", "it nests over 1000 levels deep, or has a name or number of over 64 KiB.");
      throw badFile("it is not valid JSON, so it is damaged or is no HAR file.", cause);
    }
  }

  for await (const chunk of chunks) yield tokensOf(chunk);
  try {
    parse(none);
  } catch (cause) {
    if (hasBegun) throw badFile("it is cut off before its end. Record or copy it again.", cause);
    throw badFile(decoder ? "it is not JSON, so it is no HAR file." : "it is empty.", cause);
  }
}
