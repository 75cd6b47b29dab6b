import type { PdfOptions } from "../../api/view.ts";
import { settlesWithin } from "../../base/async.ts";
import { paperViewport } from "../../page/bundled.ts";
import type { Viewport } from "../../page/paper-fit.ts";
import type { ViewParts } from "../assemble.ts";
import type { Page } from "../page.ts";
import { callInPage } from "../watch-page.ts";
import { demandFrames } from "./demand-frames.ts";
import { areasOf, cssOf } from "./paper-areas.ts";

/** Chart libraries draw this many pixels for each CSS pixel, which gives 192 to the inch. */
const PRINT_RATIO = 2;
/** The viewport's longest side. Paper may be far longer, as a roll is. */
const LONGEST_SIDE = 8000;
/** A hidden window draws no frames, and a page without scripts reports none, so the wait for them ends after this long. */
const LONGEST_FOLLOWING = 500;

interface Size {
  width?: number | undefined;
  height?: number | undefined;
  scale?: number | undefined;
}

/** What a render job has asked for, which wins over the paper. */
interface JobLayout extends Size {
  /** The page has had the paper's width from the start, and can have no `@page` rule, no media query, and nothing that scrolls. */
  onlyFlows: boolean;
}

const jobLayouts = new WeakMap<Page, JobLayout>();

export function noteJobLayout(page: Page, layout: JobLayout): void {
  jobLayouts.set(page, layout);
}

/** Whether a job's files show that its page has no `@page` rule, no media query, and nothing that scrolls. */
export function onlyFlows(page: Page): boolean {
  return !!jobLayouts.get(page)?.onlyFlows;
}

/** Returns the viewport in which a document with this CSS is laid out as it will be on paper. */
export function viewportFor(css: string, options: PdfOptions, given: Size = {}): Record<keyof Size, number> {
  const { usual } = areasOf(css, options);
  const side = (length: number): number => Math.min(LONGEST_SIDE, Math.max(1, Math.floor(length + 0.01)));
  const { width = side(usual.width), height = side(usual.height), scale = PRINT_RATIO } = given;
  return { width, height, scale };
}

/**
 * Gives the page the paper's width, print media and sharp canvases, unless it has them. Disposing of the result brings
 * a view back to how it was. Call it inside `surface.capture`.
 */
export async function layOutForPaper(
  { page, surface }: Pick<ViewParts, "page" | "surface">,
  options: PdfOptions,
  isStill = false,
): Promise<AsyncDisposable> {
  const { session, frames } = page;
  const job = jobLayouts.get(page);
  const unchanged = { [Symbol.asyncDispose]: async () => undefined };
  if (job?.onlyFlows) return unchanged;
  const take = <T>(...steps: string[]): Promise<T> => callInPage(page, frames.main, paperViewport, ...steps);
  const follow = (): Promise<boolean> => settlesWithin(take("follow").catch(session.note), LONGEST_FOLLOWING);

  const now = await take<Viewport>("read");
  const { width, height, scale } = viewportFor(await cssOf(page, now.rules), options, job);
  const emulated = session.lastSent("Emulation.setEmulatedMedia") ?? {};
  const hasSize = now.width === width && now.height === height && now.ratio === scale;
  if (hasSize && emulated.media) return unchanged;

  if (isStill) demandFrames();
  await take("remember", "loosen");
  const [endViewport] = await Promise.all([
    surface.lendViewport(width, height, scale),
    session.send("Emulation.setEmulatedMedia", { ...emulated, media: emulated.media || "print" }),
    session.send("Emulation.setScrollbarsHidden", { hidden: true }),
  ]);
  await follow();
  await take("tighten").catch(session.note);
  async function restore(): Promise<void> {
    await take("loosen");
    await Promise.all([
      endViewport(),
      session.send("Emulation.setEmulatedMedia", emulated),
      session.send("Emulation.setScrollbarsHidden", { hidden: false }),
    ]);
    if (!job) await follow();
    await take("tighten", "restore");
  }
  return { [Symbol.asyncDispose]: () => restore().catch(session.note) };
}
