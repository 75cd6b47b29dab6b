import type { HeadersInit } from "../../../api/common.ts";
import type { Provider } from "../../../api/resources.ts";
import { check } from "../../../base/check.ts";
import { optionCheck } from "../../../base/options.ts";
import { typeByExtension } from "../../../http/media-type.ts";
import { wantsWebSocket } from "../../../http/upgrade.ts";
import { directProvider } from "../direct.ts";
import { replyFrom } from "../seekable.ts";
import { typeOfSource } from "./charset.ts";
import { parseHeaders } from "./files.ts";
import { isData, memorySource } from "./memory.ts";

const checkOptions = optionCheck<{ type?: string; headers?: HeadersInit }>("content", {
  type: "string",
  headers: "custom",
});

/**
 * One body at one URL: the prefix itself, and nothing below it.
 * The type defaults to that of the URL's extension; with none, a string is HTML.
 * @example
 * app.serve("https://app.example/robots.txt", content("User-agent: *", { type: "text/plain" }));
 */
export function content(body: string | Uint8Array, options: { type?: string; headers?: HeadersInit } = {}): Provider {
  check(isData(body), "The body", "a string or a Uint8Array", body);
  checkOptions(options);
  if (options.type !== undefined) parseHeaders({ "content-type": options.type });
  const source = memorySource(body);
  const headers = parseHeaders(options.headers);
  const isString = typeof body === "string";

  return directProvider(async (request, mount) => {
    if (mount.path !== "" || wantsWebSocket(request)) return undefined;
    const unknown = typeByExtension("");
    const guess = (): string =>
      [mount.mimeType(""), typeByExtension(new URL(request.url).pathname)].find((type) => type !== unknown) ??
      (isString ? "text/html" : unknown);
    return replyFrom(request, source, await typeOfSource(options.type ?? guess(), source, request), headers);
  });
}
