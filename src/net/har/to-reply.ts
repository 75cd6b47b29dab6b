import { isAscii } from "node:buffer";
import { isHeaderValue, isToken, toHeaderValue } from "../../base/header-value.ts";
import { fromRawHeaders } from "../../http/headers.ts";
import { NetworkError } from "../../http/network-error.ts";
import type { Incoming } from "../../http/request.ts";
import { hasNoBody, type Reply } from "../../http/response.ts";
import { lazyStream } from "../../http/streams.ts";
import type { Answer, HarArchive } from "./archive.ts";
import type { RawHeader } from "./scan.ts";
import type { Body } from "./source-files.ts";

/** A browser decodes bodies of these types as text before it hands them to DevTools or Playwright. */
const DECODED_TYPES = /^text\/|javascript|json|xml/i;

function flatten(headers: RawHeader[], isExact: boolean): string[] {
  return headers.flatMap(({ name = "", value = "" }) =>
    // Chromium joins the values of a repeated header with line breaks.
    value.split(/\r?\n/).flatMap((line) => {
      const bytes = isExact && isHeaderValue(line) ? line : toHeaderValue(line);
      return isToken(name) && isHeaderValue(bytes) ? [name, bytes] : [];
    }),
  );
}

/** Whether the body is UTF-8 that would read differently in another charset. */
async function needsUtf8Label(body: Body): Promise<boolean> {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let isPlain = true;
  try {
    for await (const chunk of body.read()) {
      isPlain &&= isAscii(chunk);
      decoder.decode(chunk, { stream: true });
    }
    return !isPlain;
  } catch {
    // An attached file may still be in the charset that its header names.
    return false;
  }
}

/** Makes the response of a recorded answer, or throws its failure. */
export async function toReply(archive: HarArchive, answer: Answer, request: Incoming): Promise<Reply> {
  const { status, failure, body } = answer;
  const recordedFailure = (): Error => new NetworkError(failure as string, `as recorded in ${archive.path}`);
  if (status <= 0) throw recordedFailure();
  if (!body) throw new NetworkError("ERR_FAILED", `${archive.path} was saved without the body of this response`);
  const { statusText = "", headers: recorded = [] } = await archive.headOf(answer);
  const headers = fromRawHeaders(flatten(recorded, archive.isExact));
  const head = { status, statusText: isHeaderValue(statusText) ? statusText : "", headers };
  if (request.method === "HEAD" || hasNoBody(status)) return { ...head, body: null };

  // A HAR holds bodies decoded, and other programs also convert their text to UTF-8.
  headers.delete("content-encoding");
  const type = headers.get("content-type") ?? "";
  const mayBeConverted = !archive.isExact && body.isText && DECODED_TYPES.test(type) && !/utf-8/i.test(type);
  if (mayBeConverted && (await needsUtf8Label(body)))
    headers.set("content-type", `${type.split(";")[0]}; charset=utf-8`);
  if (failure) headers.delete("content-length");
  else headers.set("content-length", String(body.size));
  async function* chunks({ read }: Body): AsyncGenerator<Uint8Array> {
    yield* read();
    if (failure) throw recordedFailure();
  }
  return { ...head, body: lazyStream(() => chunks(body)) };
}
