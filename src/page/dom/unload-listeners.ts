/** A document that unloads gets these events, in this order. */
const UNLOAD_EVENTS = ["pagehide", "visibilitychange", "unload"];

/** Calls `notice` whenever the page is about to add a listener for one of those events. */
export function watchUnloadListeners(notice: () => void): void {
  const { prototype } = EventTarget;
  prototype.addEventListener = new Proxy(prototype.addEventListener, {
    apply(add, target, args) {
      if (UNLOAD_EVENTS.includes(args[0])) notice();
      return Reflect.apply(add, target, args);
    },
  });
  for (const type of UNLOAD_EVENTS) {
    const holder = type === "visibilitychange" ? Document.prototype : window;
    const { set } = Object.getOwnPropertyDescriptor(holder, `on${type}`) ?? {};
    const apply: ProxyHandler<(value: unknown) => void>["apply"] = (assign, target, args) => {
      if (args[0]) notice();
      return Reflect.apply(assign, target, args);
    };
    if (set) Object.defineProperty(holder, `on${type}`, { set: new Proxy(set, { apply }) });
  }
  // An attribute of <body> passes no setter, and a page that was open before may have its handler already.
  const checkHandlers = (): unknown => (window.onpagehide || document.onvisibilitychange) && notice();
  addEventListener("DOMContentLoaded", checkHandlers);
  checkHandlers();
}
