import { join } from "node:path";
import type { Download, SaveTarget } from "../../api/downloads.ts";
import { check } from "../../base/check.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { downloadsFolder } from "./folders.ts";

/** Asks `onBeforeDownload` where a download goes, and then the user if there is one. Undefined cancels the download. */
export async function decideTarget(
  download: Download,
  handlers: HandlerStack,
  askUser: (() => Promise<SaveTarget | undefined>) | undefined,
): Promise<SaveTarget | undefined> {
  const answer = (await handlers.decide("onBeforeDownload", { download })) ?? (await askUser?.());
  if (answer === "allow") return { path: join(downloadsFolder(), download.suggestedName), overwrite: false };
  check(
    typeof answer !== "string" || answer === "cancel",
    "The answer of onBeforeDownload",
    '"allow", "cancel" or { path }',
    answer,
  );
  return typeof answer === "object" ? answer : undefined;
}
