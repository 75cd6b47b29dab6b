import type { ViewOptions } from "../../api/view.ts";
import { assertSupported } from "../../view/surface/window-options.ts";

/** An off-screen view ignores how a window would look, but it cannot be put inside another view. */
export function checkOffscreenOptions({ parent }: ViewOptions): void {
  assertSupported({ parent }, () => false, "which an off-screen view lacks");
}
