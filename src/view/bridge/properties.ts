import type { ExposeOptions } from "../../api/context.ts";
import { check } from "../../base/check.ts";
import type { Callback } from "../../rpc/values.ts";

const isPath = (path: unknown): boolean =>
  typeof path === "string" && path.split(".").every((name) => !/^(|__proto__|constructor|prototype|then)$/.test(name));

/** Checks the `properties` option, and returns a copy of it. */
export function propertiesOf({ properties = [], sync }: ExposeOptions): string[] {
  const form = 'a list of names such as "volume" or "settings.theme"';
  check(Array.isArray(properties) && properties.every(isPath), "properties", form, properties);
  check(properties.length === 0 || sync === true, "With properties, sync", "true", sync);
  const holder = properties.find((path) => properties.some((other) => other.startsWith(`${path}.`)));
  check(holder === undefined, "A property", "listed whole or by its parts, not both", holder);
  return [...new Set<string>(properties)];
}

/** Returns a function that reads a property when it is given nothing, and writes it otherwise. */
export function accessorOf(object: object, path: string): Callback {
  const names = path.split(".");
  const last = names.pop() as string;
  return (...values) => {
    const holder = names.reduce((outer, name) => outer && Reflect.get(Object(outer), name), object);
    if (Object(holder) !== holder) throw new TypeError(`${names.join(".")} is not an object.`);
    if (values.length === 0) return Reflect.get(holder, last);
    if (!Reflect.set(holder, last, values[0])) throw new TypeError(`${path} is read-only.`);
    return undefined;
  };
}
