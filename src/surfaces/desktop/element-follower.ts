import type { Rect } from "../../api/common.ts";
import { deferred, settlesWithin } from "../../base/async.ts";
import { check } from "../../base/check.ts";
import { dispose, Scope } from "../../base/scope.ts";
import { Topic } from "../../base/topic.ts";
import { elementBoxWatcher } from "../../page/bundled.ts";
import type { ElementBox } from "../../page/element-box.ts";
import type { Page } from "../../view/page.ts";
import { watchPage } from "../../view/watch-page.ts";

/** A parent that is busy, or waits at a dialog, must not hold up its child for longer than this. */
const LONGEST_WAIT = 1000;
/** X11 has 16 bits for a coordinate, so an element beyond these is treated as out of sight, or is cut short. */
const [FARTHEST, LARGEST] = [16_000, 16_000];

function withinReach({ x, y, width, height }: Rect): Rect | undefined {
  const isNear = Math.abs(x) < FARTHEST && Math.abs(y) < FARTHEST;
  return isNear ? { x, y, width: Math.min(width, LARGEST), height: Math.min(height, LARGEST) } : undefined;
}

/** Follows the element that the `over` option names, through the parent's changes of layout and of document. */
export class ElementFollower implements Disposable {
  /** The element's box in device pixels, if it has one. */
  box: Rect | undefined;
  readonly changed = new Topic();
  readonly #scope = new Scope();

  static async start(parent: Page, selector: string): Promise<ElementFollower> {
    const follower = new ElementFollower();
    const first = deferred<ElementBox>();
    let unload: Disposable | undefined;
    follower.#scope.defer(() => dispose(unload));
    follower.#scope.add(
      watchPage<ElementBox>(
        parent,
        elementBoxWatcher,
        (box, _frame, realm) => {
          first.resolve(box);
          dispose(unload);
          unload = realm.ended.on(() => follower.#take(null));
          follower.#take(box);
        },
        selector,
      ),
    );
    const isBad = (await settlesWithin(first.promise, LONGEST_WAIT)) && (await first.promise) === "bad-selector";
    if (isBad) dispose(follower);
    check(!isBad, "over", "a CSS selector", selector);
    return follower;
  }

  [Symbol.dispose](): void {
    dispose(this.#scope);
  }

  #take(box: ElementBox): void {
    this.box = box && box !== "bad-selector" ? withinReach(box) : undefined;
    this.changed.emit();
  }
}
