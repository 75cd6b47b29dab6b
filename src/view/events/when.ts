import type { Notifications } from "../../api/handlers.ts";
import type { Paint } from "../../api/paint.ts";
import { abortable, deferred } from "../../base/async.ts";
import { check, checkKinds } from "../../base/check.ts";
import { Scope } from "../../base/scope.ts";
import type { FeatureParts } from "../feature.ts";
import { copyOf } from "../paint/picture.ts";

/** Resolves to the next notification of one kind. It rejects with `closed` if the view closes first. */
export async function when(
  { page: { session }, handlers }: FeatureParts,
  name: keyof Notifications,
  options: { signal?: AbortSignal },
): Promise<unknown> {
  check(
    typeof name === "string" && /^on[A-Z]/.test(name),
    "The name",
    'that of a notification, such as "onLoadEnd"',
    name,
  );
  checkKinds(options, { signal: "signal" });
  if (session.state === "closed") session.assertOpen();
  const next = deferred<unknown>();
  using _listeners = new Scope(
    handlers.use({
      onBeforeClose: () => next.reject(session.failure("closed")),
      [name]: (event: Paint) => next.resolve(name === "onPaint" ? copyOf(event) : event),
    }),
  );
  return await abortable(next.promise, options.signal);
}
