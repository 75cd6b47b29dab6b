import { optionCheck } from "../base/options.ts";
import type { Renderer, RendererOptions, WorkerOptions } from "./types.ts";

type RenderOptions = NonNullable<Parameters<Renderer["render"]>[1]>;

const RENDERER = {
  concurrency: "custom",
  isolation: "custom",
  assets: "string",
  queue: "custom",
  launch: "custom",
} as const;
const WORKER_ONLY = { log: "function" } as const;

/** A program may pass the same object to `createRenderer` and `startWorker`. */
export const checkRendererOptions = optionCheck<RendererOptions>("createRenderer", RENDERER, WORKER_ONLY);

export const checkWorkerOptions = optionCheck<WorkerOptions>("startWorker", { ...RENDERER, ...WORKER_ONLY });

export const checkRenderOptions = optionCheck<RenderOptions>("render", { signal: "custom", onWarning: "function" });

/** The limit of a page's JavaScript heap, in megabytes. A page that needs more crashes without harming other jobs. */
const HEAP_LIMIT = 1024;

/** Adds the defaults for pages that may come from anyone: no local network, and a limit on memory. */
export function forUntrustedPages({ concurrency, isolation, launch = {} }: RendererOptions): RendererOptions {
  const { localNetwork = "block", args = [] } = launch;
  const limit = `--js-flags=--max-old-space-size=${HEAP_LIMIT}`;
  return { concurrency, isolation, launch: { ...launch, localNetwork, args: [limit, ...args] } };
}
