import { printable } from "../base/printable.ts";
import { queueEngine } from "./client.ts";
import { acceptJob } from "./job.ts";
import { checkRendererOptions, checkRenderOptions } from "./options.ts";
import { Pool } from "./pool.ts";
import type { Findings } from "./task.ts";
import type { Renderer, RendererOptions } from "./types.ts";

export type * from "./types.ts";
export { startWorker } from "./worker.ts";

function printWarning(message: string): void {
  console.error(`bezel: ${printable(message)}`);
}

/** Renders pages to PDFs and pictures: in this process, or with `queue` on any number of `bezel worker` machines. */
export async function createRenderer(options: RendererOptions = {}): Promise<Renderer> {
  checkRendererOptions(options);
  const engine = await (options.queue === undefined ? Pool.start(options) : queueEngine(options.queue));
  return {
    async render(job, options = {}) {
      checkRenderOptions(options);
      const { signal, onWarning = printWarning } = options;
      const findings: Findings = { warnings: [], missing: [] };
      try {
        return await engine.run(acceptJob(job), findings, signal);
      } finally {
        for (const warning of findings.warnings) await onWarning(warning);
      }
    },
    close: () => engine.close(),
    [Symbol.asyncDispose]: () => engine.close(),
  };
}
