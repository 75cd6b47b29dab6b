import { EventEmitter } from "node:events";
import { isCovered, isForeign, type Member, membersOf } from "./list.ts";
import { MODULES, type Owner } from "./names.ts";
import { reportUse } from "./unsupported.ts";

const standIns = new WeakSet<object>();
const completed = new Map<Owner, object>();

function holderOf(target: object, { isStatic }: Pick<Member, "isStatic">): object {
  return typeof target === "function" && !isStatic ? target.prototype : target;
}

/** A field is on no prototype, so it shows only in its class's source. */
function isField(target: object, { name, kind }: Member): boolean {
  if (kind !== "property" || typeof target !== "function") return false;
  return new RegExp(`([;{}]\\s*|this\\.)${name}\\s*[;=]`).test(String(target));
}

function standInFor(member: Member): PropertyDescriptor {
  // It is no arrow, because some members are classes.
  function use(): void {
    reportUse(member);
  }
  const body = member.isAsync ? async () => use() : use;
  standIns.add(body);
  return {
    configurable: true,
    ...(member.kind === "method" ? { value: body, writable: true } : { get: body, set: body }),
  };
}

function reportListeners(holder: EventEmitter, events: Member[]): void {
  // `once` and `prependOnceListener` go through these.
  for (const method of ["on", "addListener", "prependListener"] as const) {
    const add = holder[method];
    function value(this: EventEmitter, name: string, listener: () => void): EventEmitter {
      const event = events.find((each) => each.name === name);
      if (event) reportUse(event);
      return add.call(this, name, listener);
    }
    Object.defineProperty(holder, method, { value, configurable: true, writable: true });
  }
}

/**
 * Gives a class or an object each of Electron's members that it lacks, with a body that throws or logs once. A property
 * that Electron has only on another system stays undefined, since apps test for such a one as `app.dock`.
 */
export function complete<T extends object>(owner: Owner, target: T): T {
  if (completed.get(owner) === target) return target;
  completed.set(owner, target);
  // The bundler puts an underscore before the name of a class that refers to itself.
  if (Object.getOwnPropertyDescriptor(target, "name")?.value === `_${owner}`)
    Object.defineProperty(target, "name", { value: owner });
  const members = membersOf(owner).filter((member) => member.kind === "method" || !isForeign(member));
  for (const member of members) {
    const holder = holderOf(target, member);
    if (member.kind !== "event" && !(member.name in holder) && !isField(target, member))
      Object.defineProperty(holder, member.name, standInFor(member));
  }
  const holder = holderOf(target, { isStatic: false });
  const events = members.filter((member) => member.kind === "event" && !isCovered(member));
  if (events.length > 0 && holder instanceof EventEmitter) reportListeners(holder, events);
  return target;
}

const constructorOf = (owner: Owner): Member =>
  membersOf(owner).find(({ name }) => name === "constructor") ?? {
    owner,
    name: "constructor",
    kind: "method",
    isStatic: false,
    isAsync: false,
    isCosmetic: false,
    isOnByDefault: false,
    systems: "lmw",
  };

function missingModule(owner: Owner): object {
  class Missing extends EventEmitter {
    constructor() {
      super();
      reportUse(constructorOf(owner));
    }
  }
  const module = /^[A-Z]/.test(owner) ? Missing : new EventEmitter();
  standIns.add(module);
  return module;
}

/** Makes what `require("electron")` returns. A module is completed when it is first read. */
export function completeModules(adapter: object): Record<string, unknown> {
  const electron = { ...adapter };
  for (const owner of Object.keys(MODULES) as Owner[]) {
    const get = (): object =>
      completed.get(owner) ?? complete(owner, Reflect.get(adapter, owner) ?? missingModule(owner));
    Object.defineProperty(electron, owner, { get, enumerable: true, configurable: true });
  }
  // A class inherits what its base class lacks.
  for (const base of ["BaseWindow", "View"]) Reflect.get(electron, base);
  return electron;
}

/** Returns the constructor of a class that bezel lacks altogether. The owner must have been completed. */
export function missingConstructor(owner: Owner): Member | undefined {
  const target = completed.get(owner);
  return typeof target === "function" && standIns.has(target) ? constructorOf(owner) : undefined;
}

/** Whether the adapter has a member. The owner of a method or a property must have been completed. */
export function isImplemented(member: Member): boolean {
  if (member.kind === "event" || member.kind === "option") return isCovered(member);
  const target = completed.get(member.owner);
  if (!target) throw new Error(`${member.owner} has not been completed, so its members are not known.`);
  if (standIns.has(target)) return false;
  for (let holder = holderOf(target, member); holder; holder = Object.getPrototypeOf(holder)) {
    const found = Object.getOwnPropertyDescriptor(holder, member.name);
    if (found) return !standIns.has(found.get ?? found.value);
  }
  return isField(target, member);
}
