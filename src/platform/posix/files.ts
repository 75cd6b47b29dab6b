import type { Files } from "../platform.ts";

export const posixFileNames: Pick<Files, "forbiddenInPath" | "programEndings"> = {
  forbiddenInPath: /\0/,
  programEndings: [""],
};
