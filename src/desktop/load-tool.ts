import { BezelError, codeOf } from "../base/errors.ts";

/** Loads an optional peer dependency. A program that only uses the library never needs these, so bezel installs none. */
export async function loadTool<T>(name: string, load: () => T | Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    if (!codeOf(cause)?.endsWith("MODULE_NOT_FOUND")) throw cause;
    throw new BezelError(
      "unsupported",
      `This needs the package ${name}. In the app's folder, run "npm install --save-dev ${name}", and then run bezel with npx.`,
      { cause },
    );
  }
}
