import { wrapClass, wrapMethod } from "./wrap.ts";

interface Watch {
  readonly callback: IntersectionObserverCallback;
  readonly targets: Set<WeakRef<Element>>;
  /** The targets that the page has been told are in sight. */
  readonly revealed: Set<Element>;
}

export interface PageObservers {
  /** Whether the page observes sizes or intersections, of which it hears only in a real frame. */
  isObserving(): boolean;
  /** Tells the page that all it observes has come into sight. Returns whether any of that was news. */
  reveal(): boolean;
  /** Lets the browser tell the page what is really in sight. */
  restore(): void;
}

function entryFor(target: Element): IntersectionObserverEntry {
  const box = target.getBoundingClientRect();
  const boxes = { boundingClientRect: box, intersectionRect: box, rootBounds: box };
  return { ...boxes, target, isIntersecting: true, intersectionRatio: 1, time: performance.now() };
}

/** Starts to follow a document's observers. It keeps neither them nor their targets from being collected. */
export function watchObservers(): PageObservers {
  const { observe, unobserve } = IntersectionObserver.prototype;
  const watches = new WeakMap<IntersectionObserver, Watch>();
  const observers = new Set<WeakRef<IntersectionObserver>>();
  const references = new WeakMap<object, WeakRef<object>>();
  let isObserving = false;

  function referenceTo<Thing extends object>(thing: Thing): WeakRef<Thing> {
    if (!references.has(thing)) references.set(thing, new WeakRef(thing));
    return references.get(thing) as WeakRef<Thing>;
  }
  function* living<Thing extends object>(set: Set<WeakRef<Thing>>): Generator<Thing> {
    for (const reference of [...set]) {
      const thing = reference.deref();
      if (thing) yield thing;
      else set.delete(reference);
    }
  }

  wrapClass<IntersectionObserver>("IntersectionObserver", (make, args) => {
    const [callback, options] = args;
    if (typeof callback !== "function") return make(...args);
    const revealed = new Set<Element>();
    const observer = make((entries: IntersectionObserverEntry[]) => {
      const news = entries.filter(({ target }) => !revealed.has(target));
      if (news.length > 0) callback.call(observer, news, observer);
    }, options);
    watches.set(observer, { callback, targets: new Set(), revealed });
    return observer;
  });
  const follow = (name: string, note: (watch: Watch, target: Element, observer: IntersectionObserver) => void): void =>
    wrapMethod<void, IntersectionObserver>(IntersectionObserver.prototype, name, (call, args, self) => {
      call(...args);
      const watch = watches.get(self);
      if (watch) note(watch, args[0], self);
    });
  follow("observe", ({ targets }, target, observer) => {
    isObserving = true;
    observers.add(referenceTo(observer));
    targets.add(referenceTo(target));
  });
  follow("unobserve", ({ targets }, target) => targets.delete(referenceTo(target)));
  follow("disconnect", ({ targets }, _, observer) => {
    targets.clear();
    observers.delete(referenceTo(observer));
  });
  wrapMethod(ResizeObserver.prototype, "observe", (call, args) => {
    isObserving = true;
    call(...args);
  });

  return {
    isObserving: () => isObserving,
    reveal() {
      let hasNews = false;
      for (const observer of living(observers)) {
        const { callback, targets, revealed } = watches.get(observer) as Watch;
        const news = [...living(targets)].filter((each) => !revealed.has(each) && each.getClientRects().length > 0);
        if (news.length === 0) continue;
        hasNews = true;
        for (const target of news) revealed.add(target);
        // Many a callback reads only its first entry, and each one must fail alone.
        for (const entry of news.map(entryFor))
          queueMicrotask(() => targets.has(referenceTo(entry.target)) && callback.call(observer, [entry], observer));
      }
      return hasNews;
    },
    restore() {
      for (const observer of living(observers)) {
        const { targets, revealed } = watches.get(observer) as Watch;
        for (const target of revealed) {
          if (!targets.has(referenceTo(target))) continue;
          unobserve.call(observer, target);
          observe.call(observer, target);
        }
        revealed.clear();
      }
    },
  };
}
