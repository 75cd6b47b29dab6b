import type { WebPreferences } from "../contents/registry.ts";
import * as adapter from "../index.ts";
import { MessagePortMain } from "../ipc/ports.ts";
import { ClientRequest } from "../session/client-request.ts";
import { Cookies } from "../session/cookies.ts";
import { DownloadItem } from "../session/download-item.ts";
import { Session } from "../session/session.ts";
import { WebRequest } from "../session/web-request.ts";
import { UtilityProcess } from "../utility/utility-process.ts";
import type { BaseWindowOptions } from "../windows/window-options.ts";
import { complete, completeModules, isImplemented, missingConstructor } from "./complete.ts";
import type { HONOURED } from "./coverage.ts";
import { limitOf } from "./limits.ts";
import { type Member, membersOf, OWNERS } from "./list.ts";
import type { Owner } from "./names.ts";

/** Importing the adapter does not complete these. */
const LATE = { ClientRequest, Cookies, DownloadItem, MessagePortMain, Session, UtilityProcess, WebRequest };

type Same<A extends B, B extends C, C = A> = A;

/** These compile only while the options that count as honoured are exactly those that the adapter's code can read. */
export type HonouredOptions = [
  Same<(typeof HONOURED.windowOptions)[number], keyof BaseWindowOptions | "webPreferences">,
  // The event for the preferred size comes whenever it has a listener.
  Same<(typeof HONOURED.webPreferences)[number], keyof WebPreferences | "enablePreferredSizeMode">,
];

export interface Support {
  member: Member;
  isLacking: boolean;
  /** How it does less than in Electron, if it does. */
  limit: string | undefined;
}

/** Looks at the adapter, and says for each of Electron's members whether bezel has it. */
export function supportOfMembers(): Support[] {
  // Reading a module completes it.
  Object.values(completeModules(adapter));
  for (const [owner, target] of Object.entries(LATE)) complete(owner as Owner, target);
  return OWNERS.flatMap((owner) => {
    const lacking = missingConstructor(owner);
    const members = new Set([...(lacking ? [lacking] : []), ...membersOf(owner)]);
    return [...members].map((member) => ({ member, isLacking: !isImplemented(member), limit: limitOf(member) }));
  });
}
