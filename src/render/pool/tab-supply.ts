import { settlesWithin } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { MiB } from "../../base/limits.ts";
import type { UrlRules } from "../../base/url-rules.ts";
import { clearTab, type Traces } from "../tab/clear-tab.ts";
import { Tab } from "../tab/tab.ts";
import type { BrowserKeeper } from "./browser-keeper.ts";
import { StandIns } from "./stand-ins.ts";
import type { TenantTabs } from "./tenant-tabs.ts";

/** A tab that is not clear after this many milliseconds is replaced, because its last page may be stuck in a loop. */
const LONGEST_CLEARING = 3000;
/** A tab is replaced after this many jobs, so that whatever its process keeps from them cannot grow without end. */
const JOBS_FOR_A_TAB = 250;
/** The load counts as steady in a tab that has had this many jobs. */
const STEADY_JOBS = 5;
/** A tenant's tab is not kept with more than this on its heaps, because many such tabs may be idle at once. */
const LARGEST_IDLE_HEAP = 128 * MiB;

export interface TabSupplyOptions {
  browser: BrowserKeeper;
  /** The tabs draw no frames. */
  isStill?: boolean;
  isolation: "context" | "document";
  concurrency: number;
  tenantTabs: TenantTabs;
  /** No more tabs than this are made in advance. */
  jobCount: number;
  /** The tabs are in the app's own context, which has the profile. */
  usesProfile: boolean | undefined;
  rules: UrlRules | undefined;
  mixedContent: boolean | undefined;
}

async function isSmall({ page }: Tab): Promise<boolean> {
  const {
    totalSize,
    embedderHeapUsedSize = 0,
    backingStorageSize = 0,
  } = await page.session.send("Runtime.getHeapUsage");
  return totalSize + embedderHeapUsedSize + backingStorageSize <= LARGEST_IDLE_HEAP;
}

/**
 * Keeps tabs of one kind ready in a browser. A tab's first job decides whose it is: one tenant's, or under "document"
 * that of all the jobs with no tenant. Each tab has its own context, and Chromium lets no two contexts share a renderer.
 */
export class TabSupply {
  readonly #options: TabSupplyOptions;
  /** These tabs have had no job. */
  readonly #spares: Promise<Tab>[] = [];
  /** These tabs have had jobs with no tenant, and are clear. */
  readonly #shared: Tab[] = [];
  /** Each tab that has a job, with that job's tenant. */
  readonly #inUse = new Map<Tab, string | undefined>();
  readonly #standIns: StandIns;
  #taken = 0;
  /** How many jobs wait for a new tab that will be shared afterwards. */
  #awaited = 0;

  constructor(options: TabSupplyOptions) {
    this.#options = options;
    this.#standIns = new StandIns(options.concurrency);
  }

  async start(): Promise<void> {
    await this.#options.browser.start();
    this.#refill();
  }

  async take(tenant: string | undefined, signal: AbortSignal): Promise<Tab> {
    this.#taken++;
    const used = tenant === undefined ? this.#takeShared() : this.#options.tenantTabs.take(tenant, this);
    const share = Number(this.#isShared(tenant));
    let tab: Tab;
    this.#awaited += share;
    try {
      tab = used ?? (await this.#takeNew(signal));
    } finally {
      this.#awaited -= share;
    }
    this.#inUse.set(tab, tenant);
    if (!this.#isShared(tenant)) this.#refill();
    return tab;
  }

  /** Takes back the tab of a try that has not failed, and resolves once another job may take its place. */
  async giveBack(tab: Tab, traces: Traces): Promise<void> {
    const isSteady = !traces.isInert && this.#isShared(this.#inUse.get(tab)) && tab.jobCount >= STEADY_JOBS;
    const cleared = this.#clearOrReplace(tab, traces);
    if (isSteady && this.#standIns.cover(cleared)) this.#refill();
    else await cleared;
  }

  async #clearOrReplace(tab: Tab, traces: Traces): Promise<void> {
    const tenant = this.#inUse.get(tab);
    const hasUse = (tenant !== undefined || this.#isShared(tenant)) && this.#wantsSpare;
    const mayStay = hasUse && ++tab.jobCount < JOBS_FOR_A_TAB;
    const isFit =
      mayStay &&
      Promise.all([clearTab(tab, traces), tenant === undefined || isSmall(tab)]).then(
        (checks) => checks.every(Boolean),
        () => false,
      );
    const stays = isFit && (await settlesWithin(isFit, LONGEST_CLEARING)) && (await isFit);
    if (!stays || !this.#inUse.has(tab) || this.#options.browser.isClosed) return void this.discard(tab);
    this.#inUse.delete(tab);
    if (tenant === undefined) this.#shared.push(tab);
    else this.#options.tenantTabs.keep(tab, tenant, this);
  }

  /** Replaces a tab, and resolves once it has closed. */
  discard(tab: Tab): Promise<void> {
    const closed = tab.close();
    if (this.#inUse.delete(tab)) this.#refill();
    return closed;
  }

  close(): Promise<void> {
    return this.#options.browser.close();
  }

  get #wantsSpare(): boolean {
    return !this.#options.browser.isClosed && this.#taken + this.#ready < this.#options.jobCount;
  }

  get #ready(): number {
    return this.#spares.length + this.#shared.length;
  }

  #isShared(tenant: string | undefined): boolean {
    return tenant === undefined && this.#options.isolation === "document";
  }

  #takeShared(): Tab | undefined {
    const tab = this.#shared.pop();
    if (!tab || tab.isUsable) return tab;
    void tab.close();
    return this.#takeShared();
  }

  async #takeNew(signal: AbortSignal): Promise<Tab> {
    const spare = await this.#spares.shift()?.catch(ignore);
    if (!spare?.isUsable) {
      void spare?.close();
      signal.throwIfAborted();
    }
    const tab = spare?.isUsable ? spare : await this.#open();
    if (!signal.aborted) return tab;
    this.#spares.unshift(Promise.resolve(tab));
    throw signal.reason;
  }

  #refill(): void {
    const returning = this.#awaited + [...this.#inUse.values()].filter((tenant) => this.#isShared(tenant)).length;
    while (this.#wantsSpare && this.#ready + returning < this.#options.concurrency + this.#standIns.kept) {
      const spare = this.#open();
      // A failure is ignored here. The job that takes this spare then opens a tab itself, and reports any failure.
      spare.catch(ignore);
      this.#spares.push(spare);
    }
  }

  #open(): Promise<Tab> {
    const { browser, usesProfile = false, isStill = false, rules, mixedContent = false } = this.#options;
    return browser.use((app) =>
      Tab.open(app, { usesProfile, isStill, rules, mixedContent, hasViewer: !browser.isShell }),
    );
  }
}
