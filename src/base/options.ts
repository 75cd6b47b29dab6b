import { checkKinds, type Kind } from "./check.ts";
import { refuseTranslated, type Translations } from "./puppeteer-names.ts";
import { warnOnce } from "./warnings.ts";

/**
 * A table gives the kind of every option in `T`, and the compiler refuses one that leaves an option out. The kind
 * "custom" means that the code which uses the option checks its value.
 */
export type OptionTable<T> = Record<keyof T, Kind | "custom">;

/**
 * Makes the check for the options of `call`. It refuses a value of the wrong kind, a misspelt name, and a name in
 * `translations`. Any other name gets only a warning, because a program may keep fields of its own in the same object.
 * The warning does not list `unlisted` options.
 */
export function optionCheck<T extends object>(
  call: string,
  table: OptionTable<T>,
  unlisted: OptionTable<object> = {},
  translations: Translations = {},
): (options: T) => void {
  const kinds = { ...table, ...unlisted };
  const problem = `${call}() has no option`;
  return (options) => {
    checkKinds(options, kinds, problem);
    for (const [name, value] of Object.entries(options)) {
      if (value === undefined || Object.hasOwn(kinds, name)) continue;
      refuseTranslated(problem, name, translations);
      warnOnce(`${problem} ${JSON.stringify(name)}. It has ${Object.keys(table).join(", ")}.`);
    }
  };
}
