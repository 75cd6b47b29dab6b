/** Returns the object and its prototypes, without `Object.prototype`. */
export function prototypeChain(object: object): object[] {
  const levels = [object];
  for (
    let level = Object.getPrototypeOf(object);
    level && Object.getPrototypeOf(level);
    level = Object.getPrototypeOf(level)
  )
    levels.push(level);
  return levels;
}
