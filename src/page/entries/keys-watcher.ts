import { firstKeyListeners, keepFromBrowser } from "../dom/browser-keys.ts";
import type { Watch } from "../dom/watch.ts";

export default function watchKeys({ listen }: Watch): void {
  for (const type of ["keydown", "keyup"] as const) {
    listen(type, (event) => {
      for (const listener of firstKeyListeners()) listener(event);
      if (type === "keydown") keepFromBrowser(event);
    });
  }
}
