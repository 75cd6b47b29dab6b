import type { ResponseFilter } from "../../api/resources.ts";
import { check } from "../../base/check.ts";
import { charsetOf, DECLARATION_LENGTH, declaredCharset, isText } from "../../http/media-type.ts";
import { type TextCodec, textCodec } from "./text-codec.ts";

const BINARY = /^(image|audio|video|font)\/|^application\/(pdf|wasm|zip|gzip)\b/i;
const LONGEST_BOM = 3;

/** Replaces in text that comes in pieces. It holds back only an ending that could be the start of a match. */
function replacer({ search, replacement }: TextCodec): (piece: string, isLast: boolean) => string {
  let held = "";
  return (piece, isLast) => {
    const parts = search === undefined ? [piece] : (held + piece).split(search);
    const tail = parts.pop() as string;
    let keep = isLast || search === undefined ? 0 : Math.min(search.length - 1, tail.length);
    while (keep > 0 && !search?.startsWith(tail.slice(-keep))) keep--;
    held = tail.slice(tail.length - keep);
    const rest = tail.slice(0, tail.length - keep);
    return parts.length > 0 ? [...parts, rest].join(replacement()) : rest;
  };
}

/**
 * A filter that replaces every `search`, also across chunks, and keeps the response's charset. Pictures and other binary types pass.
 * @example
 * app.filter("https://example.com/*", replaceText("Example Domain", "My Domain"));
 */
export function replaceText(search: string, replacement: string): ResponseFilter {
  check(typeof search === "string" && search !== "", "The text to search for", "a string that is not empty", search);
  check(typeof replacement === "string", "The replacement", "a string", replacement);

  return (response) => {
    const type = response.headers.get("content-type") ?? "";
    if (BINARY.test(type) && !isText(type)) return undefined;
    const declared = charsetOf(type);
    // ASCII is the same in whatever a document may declare, so only other text has to wait for the declaration.
    const mayDeclare = /html|css|xml/i.test(type) && /[^\0-\x7f]/.test(search + replacement);
    const wanted = declared || /event-stream/i.test(type) ? 1 : mayDeclare ? DECLARATION_LENGTH : LONGEST_BOM;
    let head = Buffer.alloc(0);
    let convert: ((bytes: Uint8Array, isLast: boolean) => Uint8Array) | undefined;

    async function feed(
      chunk: Uint8Array,
      isLast: boolean,
      output: TransformStreamDefaultController<Uint8Array>,
    ): Promise<void> {
      let bytes = chunk;
      if (!convert) {
        bytes = head = Buffer.concat([head, chunk]);
        if (head.length < wanted && !isLast) return;
        const codec = await textCodec(declared ?? declaredCharset(type, head) ?? "utf-8", type, search, replacement);
        const replace = replacer(codec);
        convert = (input, isEnd) => codec.encode(replace(codec.decode(input, isEnd), isEnd));
      }
      const result = convert(bytes, isLast);
      if (result.length > 0) output.enqueue(result);
    }

    return new TransformStream({
      transform: (chunk, output) => feed(chunk, false, output),
      flush: (output) => feed(new Uint8Array(), true, output),
    });
  };
}
