import type { ServeOptions } from "../../api/resources.ts";
import { optionCheck } from "../../base/options.ts";

export const checkServeOptions = optionCheck<ServeOptions>("serve", {
  order: "custom",
  id: "string",
  fallThrough: "boolean",
  allowOrigins: "custom",
});
