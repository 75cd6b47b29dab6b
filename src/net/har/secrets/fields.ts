import { createHash } from "node:crypto";

/** This stands in a file for each secret. It needs no escaping in a URL, a cookie, a form or JSON. */
export const REDACTED = "REDACTED";

/** Is shown each field that has a value, and returns the value to keep. */
export type MapField = (name: string, value: string) => string;

const SECRET_NAME =
  /pass(word|wd|phrase|code)|secret|(token|credentials?|authorization|authentication|signature|assertion|verifier|samlresponse|(api|access|auth|private|session|subscription)key|sess(ion)?id|(card|cc)number)$/;
const SECRET_LAST_WORD = /^(pass|pwd|pw|pin|otp|totp|auth|bearer|jwt|sid|session|csrf|xsrf|cvc|cvv)$/;
/** These tokens only mark a place in a list. */
const CURSOR_NAME = /(page|next|continuation|sync)token$/;
/** These names hold a secret as often as something short and plain, such as a country's code. */
const DOUBTFUL_NAME = /^(code|key|sig|ticket)$/i;
/** A shorter value may well occur by chance. */
export const SHORTEST_TOKEN = 16;
export const JWT = /^(eyJ[\w-]+\.[\w-]+\.)[\w-]+$/;

export function isSecretName(name: string): boolean {
  const words =
    name
      .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
      .toLowerCase()
      .match(/[a-z]+/g) ?? [];
  const joined = words.join("");
  return (SECRET_NAME.test(joined) && !CURSOR_NAME.test(joined)) || SECRET_LAST_WORD.test(words.at(-1) ?? "");
}

/** Redacts a field that a page sends. */
export function redactField(name: string, value: string): string {
  if (isSecretName(name) || JWT.test(value)) return REDACTED;
  if (!DOUBTFUL_NAME.test(name) || value.length < SHORTEST_TOKEN || value.startsWith(REDACTED)) return value;
  // The value may be what tells two requests apart, so a replay needs a different stand-in for each.
  return `${REDACTED}-${createHash("sha256").update(value).digest("hex").slice(0, 8)}`;
}
