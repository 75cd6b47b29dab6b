// biome-ignore lint/suspicious/noExplicitAny: A wrapper passes on whatever the page has given.
type Arguments = any[];

const { apply, construct } = Reflect;
const originals = new WeakMap<object, object>();

function proxyOf<Original extends object>(original: Original, traps: ProxyHandler<Original>): Original {
  const proxy = new Proxy(original, traps);
  originals.set(proxy, original);
  return proxy;
}

/** A proxy's text has no name, and libraries read that text to learn whether a function is the browser's own. */
export function keepFunctionTexts(): void {
  const originalOf = originals.get.bind(originals);
  Function.prototype.toString = proxyOf(Function.prototype.toString, {
    apply: (method, self) => apply(method, originalOf(self) ?? self, []),
  });
}

/** Puts `around` in front of a built-in method, if this browser has it. The method keeps its name and length. */
export function wrapMethod<Result, Self = unknown>(
  owner: object | undefined,
  name: string,
  around: (call: (...args: Arguments) => Result, args: Arguments, self: Self) => Result,
): void {
  const methods = owner as Record<string, () => Result> | undefined;
  if (!methods?.[name]) return;
  methods[name] = proxyOf(methods[name], {
    apply: (method, self, args) => around((...given) => apply(method, self, given), args, self),
  });
}

/** Does the same for a global class. Its subclasses and `instanceof` go on working. */
export function wrapClass<Instance extends object>(
  name: string,
  around: (make: (...args: Arguments) => Instance, args: Arguments) => Instance,
): void {
  const classes = globalThis as unknown as Record<string, new () => Instance>;
  const original = classes[name];
  if (!original) return;
  const wrapped = proxyOf(original, {
    // An instance is made much faster for a class that is no proxy.
    construct: (_, args, target): Instance =>
      around((...given) => construct(original, given, target === wrapped ? original : target), args),
  });
  classes[name] = original.prototype.constructor = wrapped;
}
