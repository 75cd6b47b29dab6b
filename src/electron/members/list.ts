import { SYSTEM_INITIAL } from "../../platform/system-initial.ts";
import { EMITTED, HONOURED } from "./coverage.ts";
import { CLASSES, MODULES, OPTIONS, type Owner } from "./names.ts";

const NAMES = { ...MODULES, ...CLASSES, ...OPTIONS };
export const OWNERS = Object.keys(NAMES) as Owner[];

export interface Member {
  owner: Owner;
  name: string;
  kind: "method" | "property" | "event" | "option";
  isStatic: boolean;
  isAsync: boolean;
  /** An app can do its work without it. */
  isCosmetic: boolean;
  isOnByDefault: boolean;
  /** The initials of the systems on which Electron has it. */
  systems: string;
}

const NOTATION = /(~?)([@.]?)([\w-]+)(\(\)|\*|=)?(?:\/(\w+))?/g;
const parsed = new Map<Owner, Member[]>();

export function membersOf(owner: Owner): Member[] {
  const members =
    parsed.get(owner) ??
    [...NAMES[owner].matchAll(NOTATION)].map(
      ([, tilde, prefix, name = "", suffix, systems = "lmw"]): Member => ({
        owner,
        name,
        kind: owner in OPTIONS ? "option" : prefix === "@" ? "event" : suffix ? "method" : "property",
        isStatic: prefix === ".",
        isAsync: suffix === "*",
        isCosmetic: !!tilde,
        isOnByDefault: suffix === "=",
        systems,
      }),
    );
  parsed.set(owner, members);
  return members;
}

/** Whether Electron itself lacks the member on this system. */
export const isForeign = ({ systems }: Member): boolean => !systems.includes(SYSTEM_INITIAL);

/** Whether the adapter emits this event, or honours this option. */
export function isCovered({ owner, name, kind }: Member): boolean {
  if (kind === "option") return HONOURED[owner as keyof typeof OPTIONS].some((each) => each === name);
  return !!EMITTED[owner]?.split(/\s+/).includes(name);
}

export function titleOf({ owner, name, kind }: Member): string {
  if (kind === "event") return `the "${name}" event of ${owner}`;
  if (owner === "windowOptions") return `the window option ${name}`;
  return name === "constructor" ? owner : `${owner}.${name}`;
}
