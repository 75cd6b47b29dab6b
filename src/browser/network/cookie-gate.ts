import type { HandlerStack } from "../../base/handler-stack.ts";
import { copyHeaders } from "../../http/headers.ts";
import { type Reply, remake } from "../../http/response.ts";
import { parseSetCookie } from "../../http/set-cookie.ts";

/**
 * Removes each Set-Cookie header that `onSaveCookie` refuses. The gateway has to do this, because Chromium stores
 * cookies before the DevTools protocol shows the response.
 */
export async function filterSavedCookies(reply: Reply, url: string, handlers: HandlerStack): Promise<Reply> {
  const lines = handlers.has("onSaveCookie") ? [...reply.headers].filter(([name]) => name === "set-cookie") : [];
  if (lines.length === 0) return reply;
  const headers = copyHeaders(reply.headers, "set-cookie");
  for (const [name, line] of lines) {
    const cookie = await parseSetCookie(line, new URL(url));
    if (cookie && (await handlers.decide("onSaveCookie", { url, cookie })) !== "cancel") headers.append(name, line);
  }
  return remake(reply, headers);
}
