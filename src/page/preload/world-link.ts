// Calls between the page's world and the preload's. An event is dispatched synchronously in every world, and Chromium
// clones its `detail` for each, so the two never share an object. The preload's end trusts nothing that it receives.
import {
  apply,
  asRegistry,
  asWeakMap,
  bare,
  cancel,
  detailOf,
  dispatch,
  native,
  newMap,
  relatedTargetOf,
  whenSettled,
} from "./built-ins.ts";
import { decode, encode, messageOf, type References, type Tagged } from "./world-values.ts";

type Callable = (...args: unknown[]) => unknown;
type Side = "page" | "preload";
/** `nodes` is a plain target, because an event on a node would give a shadow tree's host in place of a node in it. */
interface Targets {
  messages: EventTarget;
  nodes: EventTarget;
}

const GREETING = "bezel-preload";
/** The id of the function that each side offers from the start. */
const ROOT = 0;

function pass(target: EventTarget, type: string, relatedTarget: EventTarget): void {
  dispatch(target, new native.FocusEvent(type, bare({ relatedTarget })));
}

/** Returns the other side's root function. */
function link({ messages, nodes }: Targets, own: Side, root: Callable): Callable {
  const other: Side = own === "page" ? "preload" : "page";
  const lent = newMap<unknown, { value: unknown; holder: unknown }>().set(ROOT, { value: root, holder: undefined });
  const borrowedIds = asWeakMap(new WeakMap<object, unknown>());
  const lentSymbols = newMap<symbol, number>();
  const borrowedSymbols = newMap<unknown, symbol>();
  const promised = newMap<unknown, { resolve(value: unknown): void; reject(error: unknown): void }>();
  const passedNodes = newMap<unknown, EventTarget>();
  const collected = asRegistry(new FinalizationRegistry((id) => post("release", id)));
  let outcome: { succeeded: boolean; value: unknown } | undefined;
  let lastId = ROOT;

  function post(kind: string, id: unknown, value?: unknown): void {
    const outgoing = bare<EventTarget[]>([]);
    const lendNode = (node: EventTarget): Tagged => {
      outgoing[outgoing.length] = node;
      return ["node", outgoing.length - 1];
    };
    const detail = [kind, id, encode(value, { lend, lendNode })];
    // A getter may call across while a value is encoded, so the nodes go only afterwards.
    for (let at = 0; at < outgoing.length; at++) pass(nodes, other, outgoing[at] as EventTarget);
    if (!dispatch(messages, new native.CustomEvent(other, bare({ detail, cancelable: true }))))
      throw new native.Error("An object could not be cloned.");
  }

  const lend: References["lend"] = (value, holder) => {
    if (borrowedIds.has(value as object)) return ["returned", borrowedIds.get(value as object)];
    const id = (typeof value === "symbol" && lentSymbols.get(value)) || ++lastId;
    if (typeof value === "object") {
      const settle = (kind: string) => (result: unknown) => post(kind, id, result);
      const adopted = new native.Promise((resolve) => resolve(value));
      whenSettled(whenSettled(adopted, settle("resolve"), settle("reject")), undefined, settle("reject"));
      return ["promise", id];
    }
    lent.set(id, { value, holder });
    if (typeof value !== "symbol") return ["function", id];
    lentSymbols.set(value, id);
    return ["symbol", id, value.description];
  };

  function call(id: unknown, args: unknown[]): unknown {
    post("call", id, args);
    const result = outcome;
    outcome = undefined;
    if (!result) throw new native.Error("The document that this function belongs to has gone.");
    if (!result.succeeded) throw new native.Error(result.value as string);
    return result.value;
  }

  function resolve({ 0: kind, 1: id, 2: description }: Tagged): unknown {
    if (kind === "returned") return lent.get(id)?.value;
    if (kind === "node") return passedNodes.get(id);
    if (kind === "promise") return new native.Promise((resolve, reject) => promised.set(id, { resolve, reject }));
    if (kind === "symbol") {
      const symbol = borrowedSymbols.get(id) ?? native.Symbol(description as string);
      borrowedSymbols.set(id, symbol);
      borrowedIds.set(symbol as never, id);
      return symbol;
    }
    const proxy: Callable = (...args) => call(id, args);
    borrowedIds.set(proxy, id);
    collected.register(proxy, id);
    return proxy;
  }

  function serve(id: unknown, args: unknown): void {
    try {
      const target = lent.get(id);
      post("return", id, apply(target?.value as Callable, target?.holder, args as unknown[]));
    } catch (error) {
      post("throw", id, messageOf(error));
    }
  }

  function receive(event: Event): void {
    const detail = detailOf(event) as Tagged | null;
    // What Chromium cannot clone arrives as null.
    const value = detail && decode(detail[2], resolve);
    passedNodes.clear();
    if (!detail) {
      cancel(event);
      return;
    }
    const { 0: kind, 1: id } = detail;
    if (kind === "call") serve(id, value);
    else if (kind === "release") lent.delete(id);
    else if (kind === "return" || kind === "throw") outcome = { succeeded: kind === "return", value };
    else {
      promised.get(id)?.[kind === "resolve" ? "resolve" : "reject"](value);
      promised.delete(id);
    }
  }

  nodes.addEventListener(own, (event) => passedNodes.set(passedNodes.size, relatedTargetOf(event)));
  messages.addEventListener(own, receive);
  return (...args) => call(ROOT, args);
}

/** Links the preload's world to the page's. The page's scripts have not run yet, so they cannot hear the greeting. */
export function linkToPage(root: Callable): Callable {
  // An event in a shadow tree does not become `window.event`, where a callback of the page would find it.
  const messages = document.createElementNS("http://www.w3.org/1999/xhtml", "div").attachShadow({ mode: "closed" });
  const nodes = new EventTarget();
  pass(window, GREETING, nodes);
  pass(nodes, GREETING, messages);
  return link({ messages, nodes }, "preload", root);
}

/** `rootFor` is given the preload's root function, and returns the page's. */
export function linkToPreload(rootFor: (callPreload: Callable) => Callable): void {
  const next = (target: EventTarget, use: (passed: EventTarget) => void): void =>
    target.addEventListener(GREETING, (event) => use(relatedTargetOf(event)), { once: true });
  next(window, (nodes) =>
    next(nodes, (messages) => {
      const root = rootFor(link({ messages, nodes }, "page", (...args) => apply(root, undefined, args)));
    }),
  );
}
