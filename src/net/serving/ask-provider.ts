import type { Mount } from "../../api/resources.ts";
import { deferred, promised } from "../../base/async.ts";
import { check } from "../../base/check.ts";
import { ignore } from "../../base/errors.ts";
import { onAbort } from "../../base/scope.ts";
import { applyConditions } from "../../http/conditions.ts";
import { changed, type Incoming, toAbortableRequest } from "../../http/request.ts";
import { type Reply, withoutStaleEncoding } from "../../http/response.ts";
import { discard, lazyStream } from "../../http/streams.ts";
import { directOf } from "./direct.ts";
import type { Mounted } from "./mounts.ts";

export interface Outcome {
  answer: Reply | "stop" | undefined;
  /** The request to show to the next provider. */
  rest: Incoming;
}

/** Checks the shape and not the class, because frameworks and `undici` bring Response classes of their own. */
export function isResponse(value: unknown): value is Response {
  return (
    typeof (value as Response | undefined)?.status === "number" &&
    typeof (value as Response).headers?.get === "function"
  );
}

/** Checks a Response that the program made. */
export function checkedReply(response: Response, url: string): Reply {
  if (response.bodyUsed || response.body?.locked)
    throw new TypeError(`The Response for ${url} was already read. Make a new one for each request.`);
  return withoutStaleEncoding(response);
}

function consumedBody(): ReadableStream<Uint8Array> {
  return lazyStream(() => {
    throw new TypeError("An earlier provider read this request's body and passed. It should read request.clone().");
  });
}

/** Shows a request to one provider, under a signal that also aborts if the provider is removed before it answers. */
export async function askProvider(mounted: Mounted, incoming: Incoming, mount: Mount): Promise<Outcome> {
  const direct = directOf(mounted.provider);
  if (direct) {
    const reply = await direct(incoming, mount);
    if (reply && mounted.removed) discard(reply);
    return { answer: mounted.removed ? undefined : reply, rest: incoming };
  }
  incoming.signal.throwIfAborted();
  const { request, control: attempt, release } = toAbortableRequest(incoming);
  const interrupted = deferred<undefined>();
  using _watch = onAbort(attempt.signal, () => interrupted.resolve(undefined));
  mounted.attempts.add(attempt);
  const asked = promised(() => mounted.provider(request, mount));
  try {
    const answer = await Promise.race([interrupted.promise, asked]);
    if (attempt.signal.aborted) asked.then((late) => isResponse(late) && discard(late), ignore);
    incoming.signal.throwIfAborted();
    check(
      answer === undefined || answer === null || answer === "stop" || isResponse(answer),
      `The answer to ${incoming.url}`,
      'a Response, "stop" or undefined',
      answer,
    );
    if (isResponse(answer))
      return { answer: applyConditions(incoming, checkedReply(answer, incoming.url)), rest: incoming };
    release();
    // The body is taken from the Request again, because `clone()` replaces it with one branch of a tee.
    const body = request.bodyUsed || request.body?.locked ? consumedBody() : request.body;
    return { answer: answer ?? undefined, rest: changed(incoming, { body }) };
  } finally {
    mounted.attempts.delete(attempt);
  }
}
