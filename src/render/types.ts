import type { LaunchOptions, PdfOptions } from "../index.ts";

/** Plain data, so that it can cross a queue. Each job gets a context of its own. */
export interface RenderJob {
  /** An https or http URL, or a small site that starts at index.html. */
  source: { url: string } | { files: Record<string, string | Uint8Array> };
  output: "pdf" | "png" | "jpeg" | "webp";
  width?: number;
  height?: number;
  scale?: number;
  fullPage?: boolean;
  pdf?: Omit<PdfOptions, "path">;
  /** A page expression to await first. Fonts and images are always awaited. */
  ready?: string;
  /** Milliseconds from when the job begins, not counting its wait for a turn. Default 30,000. */
  timeout?: number;
}

export interface Renderer extends AsyncDisposable {
  render(job: RenderJob, options?: { signal?: AbortSignal }): Promise<Uint8Array>;
  /** Jobs that are not finished reject with `closed`. */
  close(): Promise<void>;
}

export interface RendererOptions {
  /** How many jobs run at once in this process. Default: the number of cores. */
  concurrency?: number;
  /** A Redis URL. Jobs then go to `bezel worker` processes, and the other options are theirs to set. */
  queue?: string;
  /** `localNetwork` defaults to "block" here. */
  launch?: LaunchOptions;
}
