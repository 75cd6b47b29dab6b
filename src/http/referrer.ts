import { isSecure, isWeb, queryOf } from "./urls.ts";

const POLICIES = {
  "no-referrer": () => undefined,
  "no-referrer-when-downgrade": ({ whole, isDowngrade }) => (isDowngrade ? undefined : whole),
  "same-origin": ({ whole, isSameOrigin }) => (isSameOrigin ? whole : undefined),
  origin: ({ origin }) => origin,
  "strict-origin": ({ origin, isDowngrade }) => (isDowngrade ? undefined : origin),
  "origin-when-cross-origin": ({ whole, origin, isSameOrigin }) => (isSameOrigin ? whole : origin),
  "strict-origin-when-cross-origin": ({ whole, origin, isSameOrigin, isDowngrade }) =>
    isSameOrigin ? whole : isDowngrade ? undefined : origin,
  "unsafe-url": ({ whole }) => whole,
} satisfies Record<string, (choices: Choices) => string | undefined>;

interface Choices {
  whole: string;
  origin: string;
  isSameOrigin: boolean;
  isDowngrade: boolean;
}

export type ReferrerPolicy = keyof typeof POLICIES;

/** Returns the last known policy in a list, as a Referrer-Policy header has it. */
export function referrerPolicyIn(list: string | null): ReferrerPolicy | undefined {
  const names = (list ?? "").split(",").map((name) => name.trim().toLowerCase());
  return names.findLast((name): name is ReferrerPolicy => Object.hasOwn(POLICIES, name));
}

/** Returns the Referer header that a policy allows a request to `target`, if it allows any. */
export function refererFor(
  referrer: string | undefined,
  target: URL,
  policy: ReferrerPolicy = "strict-origin-when-cross-origin",
): string | undefined {
  const source = URL.parse(referrer ?? "");
  if (!source || !isWeb(source)) return undefined;
  return POLICIES[policy]({
    whole: source.origin + source.pathname + queryOf(source),
    origin: `${source.origin}/`,
    isSameOrigin: source.origin === target.origin,
    isDowngrade: source.protocol === "https:" && !isSecure(target),
  });
}
