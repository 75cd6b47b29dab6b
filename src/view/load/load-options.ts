import type { LoadOptions } from "../../api/view.ts";
import { optionCheck } from "../../base/options.ts";

export const checkLoadOptions = optionCheck<LoadOptions>("load", {
  method: "string",
  body: "custom",
  headers: "custom",
  signal: "signal",
});
