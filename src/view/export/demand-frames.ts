import { withReason } from "../../base/error-reasons.ts";
import { BezelError } from "../../base/errors.ts";

/** Gives up a capture in a still view, which draws no frames. The job then starts again in a view that does. */
export function demandFrames(): never {
  throw withReason(
    new BezelError("unsupported", "A tab that draws no frames cannot render this page."),
    "needs-frames",
  );
}
