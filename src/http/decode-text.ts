import { errorWithAdvice } from "../base/error-reasons.ts";
import { BezelError } from "../base/errors.ts";

/** Returns the text before the line that `decoder` refuses. */
function textBeforeFault(bytes: Uint8Array, decoder: InstanceType<typeof TextDecoder>): string {
  let text = "";
  let start = 0;
  for (const [at, byte] of bytes.entries()) {
    if (byte !== 0x0a && byte !== 0x0d) continue;
    try {
      text += decoder.decode(bytes.subarray(start, at + 1), { stream: true });
    } catch {
      break;
    }
    start = at + 1;
  }
  return text;
}

/**
 * Decodes the file `name` by its byte order mark, or else as `label` says. Nothing is guessed: other bytes get an error
 * that names their line.
 */
export async function decodeText(bytes: Uint8Array, name: string, label = "utf-8"): Promise<string> {
  // The TextDecoder of Node 20 reads Windows-1252 as Latin-1.
  const { getBOMEncoding, labelToName, TextDecoder } = await import("@exodus/bytes/encoding.js");
  const given = labelToName(label);
  if (!given || given === "replacement")
    throw new BezelError(
      "bad-argument",
      `There is no encoding ${label}. Name one such as windows-1252, shift_jis or utf-16le.`,
    );
  const encoding = labelToName(getBOMEncoding(bytes) ?? given) as string;
  const refusal = (before: string): Error =>
    errorWithAdvice("bad-encoding", {
      reason: "wrong-charset",
      problem: `Line ${before.split(/\r\n?|\n/).length} of ${name} is not valid ${encoding} text.`,
      advice: "Save the file as UTF-8.",
    });
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw refusal(textBeforeFault(bytes, new TextDecoder(encoding, { fatal: true })));
  }
  // UTF-16 with no byte order mark can pass for UTF-8 that is full of zeros.
  if (text.includes("\0")) throw refusal(text.slice(0, text.indexOf("\0")));
  return text;
}
