import { totalmem } from "node:os";
import { MiB } from "../../base/limits.ts";
import type { Tab } from "../tab/tab.ts";

const MOST_IDLE = 32;
/** One idle tab is kept for each so many bytes that the machine or the container has. */
const MEMORY_FOR_A_TAB = 512 * MiB;
/** A tab is closed when its tenant has sent it no job for this many milliseconds. */
const LONGEST_IDLE = 60_000;

interface Idle {
  tenant: string;
  /** What has opened the tab. Tabs of different supplies cannot stand in for each other. */
  supply: object;
  timer: NodeJS.Timeout;
}

/** Holds cleared tabs until their own tenant's next job. When it is full, the tab that has waited longest is closed. */
export class TenantTabs implements Disposable {
  readonly #idle = new Map<Tab, Idle>();
  readonly #most: number;

  constructor(concurrency: number) {
    const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    this.#most = Math.max(concurrency, Math.min(MOST_IDLE, Math.floor(memory / MEMORY_FOR_A_TAB)));
  }

  /** Takes the tab that was used last, so that those which a tenant no longer needs grow old. */
  take(tenant: string, supply: object): Tab | undefined {
    for (const [tab, idle] of [...this.#idle].reverse()) {
      if (!tab.isUsable) this.#close(tab);
      else if (idle.tenant === tenant && idle.supply === supply) return this.#remove(tab);
    }
    return undefined;
  }

  keep(tab: Tab, tenant: string, supply: object): void {
    const [oldest] = this.#idle.keys();
    if (oldest && this.#idle.size >= this.#most) this.#close(oldest);
    this.#idle.set(tab, { tenant, supply, timer: setTimeout(() => this.#close(tab), LONGEST_IDLE).unref() });
  }

  /** Forgets the tabs, which close with their browser. */
  [Symbol.dispose](): void {
    for (const tab of this.#idle.keys()) this.#remove(tab);
  }

  #remove(tab: Tab): Tab {
    clearTimeout(this.#idle.get(tab)?.timer);
    this.#idle.delete(tab);
    return tab;
  }

  #close(tab: Tab): void {
    void this.#remove(tab).close();
  }
}
