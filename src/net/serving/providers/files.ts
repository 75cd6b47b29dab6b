import type { Awaitable } from "../../../api/common.ts";
import type { FileOptions, Provider } from "../../../api/resources.ts";
import { check } from "../../../base/check.ts";
import { messageOf } from "../../../base/errors.ts";
import { isHidden } from "../../../base/hidden-path.ts";
import type { ConditionalRequest } from "../../../http/conditions.ts";
import { decodeText } from "../../../http/decode-text.ts";
import { PlainHeaders } from "../../../http/headers.ts";
import { charsetOf, needsCharset, withCharset } from "../../../http/media-type.ts";
import { type Incoming, isNavigation, isRead } from "../../../http/request.ts";
import type { Reply } from "../../../http/response.ts";
import { collect } from "../../../http/streams.ts";
import { wantsWebSocket } from "../../../http/upgrade.ts";
import { platform } from "../../../platform/current.ts";
import { directProvider } from "../direct.ts";
import { replyFrom, type Source } from "../seekable.ts";
import { typeOfSource } from "./charset.ts";
import { memorySource } from "./memory.ts";

/** Looks up a checked path such as "a/b.txt". The empty path is the root. */
export type FindFile = (path: string) => Awaitable<Source | "folder" | undefined>;

export const FILE_OPTIONS = { index: "custom", spa: "boolean", dotFiles: "boolean", headers: "custom" } as const;

export function parseHeaders(init: FileOptions["headers"]): [string, string][] {
  try {
    return init === undefined ? [] : [...new Headers(init)];
  } catch (error) {
    check(false, "headers", `valid HTTP headers (${messageOf(error)})`, init);
  }
}

/** Refuses every spelling that could climb out of the root, or that names a Windows drive or stream. */
function isPlainPath(path: string): boolean {
  const forbidden = platform.files.forbiddenInPath;
  return (
    path === "" ||
    (!forbidden.test(path) && path.split("/").every((name) => name !== "" && name !== "." && name !== ".."))
  );
}

async function respond(
  request: ConditionalRequest & Pick<Incoming, "url" | "headers">,
  file: Source,
  mediaType: string,
  headers: [string, string][],
): Promise<Reply> {
  const type = await typeOfSource(mediaType, file, request);
  const charset = needsCharset(mediaType) ? charsetOf(type) : undefined;
  // Browsers read modules and workers as UTF-8 whatever the charset says, so a UTF-16 file is converted.
  if (charset?.startsWith("utf-16") && /script|worker|json/.test(request.headers.get("sec-fetch-dest") ?? "")) {
    const text = await decodeText(await collect(file.read(0, file.size)), request.url);
    return replyFrom(request, memorySource(text, file.modified), withCharset(mediaType), headers);
  }
  return replyFrom(request, file, type, headers);
}

/**
 * Makes a provider with what folders, archives and embedded files have in common: index files, redirects, `spa` and
 * media types.
 */
export function fileProvider(find: FindFile, options: FileOptions): Provider {
  const { index = "index.html", spa = false, dotFiles = false } = options;
  check(typeof index === "string" && index !== "" && isPlainPath(index), "index", "a file name", index);
  const headers = parseHeaders(options.headers);

  return directProvider(async (request, mount) => {
    if (!isRead(request) || wantsWebSocket(request)) return undefined;
    const path = mount.path.replace(/\/$/, "");
    if (!isPlainPath(path)) return undefined;
    const send = async (name: string): Promise<Reply | undefined> => {
      const file = await find(name);
      return typeof file === "object" ? respond(request, file, mount.mimeType(name), headers) : undefined;
    };

    const found = dotFiles || !isHidden(path) ? await find(path) : undefined;
    if (typeof found === "object" && path === mount.path) return respond(request, found, mount.mimeType(path), headers);
    if (found === "folder") {
      const { origin, pathname, search } = new URL(request.url);
      if (!pathname.endsWith("/") && !mount.path.endsWith("/")) {
        return {
          status: 301,
          headers: new PlainHeaders()
            .set("location", `${origin}${pathname}/${search}`)
            .set("cache-control", "no-store"),
          body: null,
        };
      }
      const page = await send(path ? `${path}/${index}` : index);
      if (page) return page;
    }
    return spa && isNavigation(request) ? send(index) : undefined;
  });
}
