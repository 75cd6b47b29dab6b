/** Calls `work` once no promise has a reaction left to run, and before any other event is handled. */
export function afterPromises(work: () => void): void {
  queueMicrotask(() => process.nextTick(work));
}
