import { PRELOAD_WORLD } from "../../page/preload-settings.ts";
import { unlessGone } from "./listeners.ts";

const ERROR_CLASSES = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

const PRELOAD_WORLD_ID = 999;

export const worldOf = (id: number): string => (id === PRELOAD_WORLD_ID ? PRELOAD_WORLD : `electron-${id}`);

/** Settles as a script in a page has. An error comes from the host with only the name of its class. */
export function outcomeOf(script: Promise<unknown>): Promise<unknown> {
  return unlessGone(
    script.catch((error) => {
      const kind = error instanceof Error && ERROR_CLASSES.find(({ name }) => name === error.name);
      throw kind ? Object.setPrototypeOf(error, kind.prototype) : error;
    }),
  );
}
