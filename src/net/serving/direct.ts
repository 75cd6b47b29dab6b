import type { Awaitable } from "../../api/common.ts";
import type { Mount, Provider } from "../../api/resources.ts";
import type { Incoming } from "../../http/request.ts";
import { type Reply, toResponse } from "../../http/response.ts";

/** A built-in provider that reads no body, needs no signal, and handles Range and validators itself. */
type DirectProvider = (
  request: Pick<Incoming, "url" | "method" | "headers">,
  mount: Mount,
) => Awaitable<Reply | undefined>;

const directs = new WeakMap<Provider, DirectProvider>();

/**
 * Wraps a direct provider as an ordinary one. When the result is served unwrapped, the pipeline calls `direct` and
 * makes no `Request` or `Response`, which cost more than sending a small file does.
 */
export function directProvider(direct: DirectProvider): Provider {
  const provider: Provider = async (request, mount) => {
    const reply = await direct(request, mount);
    return reply && toResponse(reply);
  };
  directs.set(provider, direct);
  return provider;
}

export function directOf(provider: Provider): DirectProvider | undefined {
  return directs.get(provider);
}
