import { BezelError } from "../../base/errors.ts";
import { warnOnce } from "../../base/warnings.ts";
import { isCovered, isForeign, type Member, membersOf, titleOf } from "./list.ts";
import type { OPTIONS } from "./names.ts";

/** Makes the error for what an app cannot do without: `throw unsupported('the "pac_script" proxy mode')`. */
export function unsupported(what: string, reason = 'Run "bezel check" to list all that this app needs.'): BezelError {
  return new BezelError("unsupported", `bezel does not support ${what}. ${reason}`);
}

/** Logs once that something cosmetic has no effect: `ignored('titleBarStyle: "hiddenInset"')`. */
export function ignored(what: string): void {
  warnOnce(`bezel does not support ${what}, and ignores it.`);
}

/** Whether the use of a member that bezel lacks is an error. An app may listen for an event that never comes. */
export const isFatal = (member: Member): boolean => !member.isCosmetic && member.kind !== "event" && !isForeign(member);

export function reportUse(member: Member): void {
  if (isFatal(member)) throw unsupported(titleOf(member));
  ignored(titleOf(member));
}

/** Whether an option's value asks for something other than what happens without it. */
export function changesDefault({ isOnByDefault }: Member, value: unknown): boolean {
  return value !== undefined && value !== "default" && Boolean(value) !== isOnByDefault;
}

/** Throws or logs for each option that is set and that the adapter does not honour. */
export function reportOptions(owner: keyof typeof OPTIONS, options: object = {}): void {
  for (const member of membersOf(owner)) {
    if (!isCovered(member) && !isForeign(member) && changesDefault(member, Reflect.get(options, member.name)))
      reportUse(member);
  }
}
