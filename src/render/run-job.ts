import { BezelError, embedded, type View } from "../index.ts";
import type { RenderJob } from "./types.ts";

const SITE = "https://job.bezel.invalid/";
/** A lazy image below the fold would never load by itself. */
const FONTS_AND_IMAGES = `Promise.allSettled([...document.images].map((image) => Object.assign(image, { loading: "eager" }).decode()))
  .then(() => document.documentElement.offsetHeight).then(() => document.fonts.ready).then(() => {})`;

/** Runs a job in a blank view whose context is its alone. */
export async function runJob(
  view: View,
  { source, output, width = 1280, height = 720, scale = 1, fullPage, pdf, ready }: RenderJob,
): Promise<Uint8Array> {
  const { files, url = SITE } = source as { files?: Record<string, string | Uint8Array>; url?: string };
  if (files) view.context.serve(SITE, embedded(files));
  if (width !== 1280 || height !== 720 || scale !== 1) await view.resize(width, height, scale);
  const { status } = await view.load(url);
  if (status >= 400)
    throw new BezelError("load-failed", `Cannot render ${url.slice(0, 200)}: the server answered ${status}.`);
  if (ready) {
    await view.evaluate(ready).catch((cause) => {
      // Only the waiting matters, and not whether the value could be handed over.
      if (/cannot cross/.test(cause?.message)) return;
      throw cause instanceof BezelError
        ? cause
        : new BezelError("load-failed", `The job's ready expression threw: ${cause}`, { cause });
    });
  }
  await view.evaluate(FONTS_AND_IMAGES);
  return output === "pdf" ? view.pdf(pdf) : view.screenshot({ type: output, fullPage });
}
