import { createRequire } from "node:module";
import { resolve } from "node:path";

/** The path of a file in bezel's own package. */
export const ownFile = (name: string): string =>
  resolve(createRequire(import.meta.url).resolve("bezel/package.json"), "..", name);
