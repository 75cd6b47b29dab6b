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
