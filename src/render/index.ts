import { queueRenderer } from "./client.ts";
import { Pool } from "./pool.ts";
import type { Renderer, RendererOptions } from "./types.ts";

export type * from "./types.ts";
export { startWorker, type WorkerOptions } from "./worker.ts";

/** Renders pages to PDFs and pictures: in this process, or with `queue` on any number of `bezel worker` machines. */
export function createRenderer(options: RendererOptions = {}): Promise<Renderer> {
  return options.queue === undefined ? Pool.start(options) : queueRenderer(options.queue);
}
