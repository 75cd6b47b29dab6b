import { BezelError } from "../../base/errors.ts";
import type { ViewParts } from "../../view/assemble.ts";

/** How many popups may descend from one view that the program opened. */
const MOST_POPUPS = 30;

/** Stops a page that opens popups without end. */
export class PopupLimit {
  readonly #families = new WeakMap<ViewParts, { size: number; warned?: boolean }>();

  /** Counts a popup against the view that it descends from. It returns false if that has too many. */
  admits(popup: ViewParts, opener: ViewParts): boolean {
    const family = this.#families.get(opener) ?? { size: 0 };
    for (const member of [opener, popup]) this.#families.set(member, family);
    family.size++;
    popup.scope.defer(() => family.size--);
    if (family.size <= MOST_POPUPS) return true;
    if (!family.warned)
      opener.handlers.report(
        new BezelError(
          "limit",
          `A page is over the limit of ${MOST_POPUPS} open popups. It can open no more until it loads again.`,
        ),
      );
    family.warned = true;
    // A loop opens popups faster than they can be closed, so the page's `window.open` is made to throw.
    for (const realm of opener.page.realms)
      if (realm.world === "")
        realm.tell({
          functionDeclaration: "function () { window.open = () => { throw new Error('Too many popups.') } }",
        });
    if (family.size > MOST_POPUPS + 5)
      for (const each of opener.page.sessions) if (each.hasFrames) each.tell("Runtime.terminateExecution");
    return false;
  }
}
