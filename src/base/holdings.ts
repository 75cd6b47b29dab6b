import { HEAP_BUDGET_TEXT, LONGEST_TEXT } from "./heap-budget.ts";
import { MiB } from "./limits.ts";

const LIMITS = [
  { kind: "heap", max: LONGEST_TEXT, text: HEAP_BUDGET_TEXT },
  { kind: "buffers", max: 1024 * MiB, text: "the limit of 1 GiB of waiting messages" },
] as const;

/** Fewer bytes than this are not recorded, because every short message is held for a moment. */
const NEGLIGIBLE = 2048;

/** Bytes on the heap, and in buffers outside it. */
interface Held {
  heap: number;
  buffers: number;
}

/** Ends a holder, which must then record that it holds nothing. It is given the words for the limit. */
export type Evict = (limit: string) => void;

const holdings = new Map<Evict, Held>();
const total: Held = { heap: 0, buffers: 0 };

/**
 * Records what is kept on a page's behalf, such as a link's unfinished messages. The limits are for the whole process,
 * because a page can open many documents. Past a limit the holder of the most is ended, which need not be the caller.
 */
export function recordHolding(evict: Evict, held: Held): void {
  const before = holdings.get(evict);
  if (!before && held.heap + held.buffers < NEGLIGIBLE) return;
  if (held.heap > 0 || held.buffers > 0) holdings.set(evict, held);
  else holdings.delete(evict);
  for (const { kind } of LIMITS) total[kind] += held[kind] - (before?.[kind] ?? 0);
  for (const { kind, max, text } of LIMITS) {
    if (total[kind] <= max) continue;
    const [evictLargest] = [...holdings].reduce((a, b) => (b[1][kind] > a[1][kind] ? b : a));
    evictLargest(text);
  }
}
