/** The setter may be a member that bezel lacks, which the class gets only when it is completed. */
type Methods<T> = readonly [getter: keyof T, setter: string];

/** Gives a class properties that each stand for two of its methods, as `title` does for `getTitle` and `setTitle`. */
export function defineProperties<T>({ prototype }: { prototype: T }, properties: Record<string, Methods<T>>): void {
  for (const [name, [getter, setter]] of Object.entries(properties)) {
    Object.defineProperty(prototype, name, {
      configurable: true,
      get() {
        return this[getter]();
      },
      set(value) {
        this[setter](value);
      },
    });
  }
}
