import { BezelError } from "../../base/errors.ts";
import { recordHolding } from "../../base/holdings.ts";
import { Scope } from "../../base/scope.ts";
import type { FeatureParts } from "../feature.ts";
import type { PageFrame } from "./frame.ts";

/** Ends a page whose frames' names and URLs would fill the heap. Each can be megabytes long, and is kept with its frame. */
export function limitFrameTexts({ page: { frames, sessions }, handlers }: FeatureParts): Disposable {
  const sizes = new Map<PageFrame, number>();
  let total = 0;

  function resize(frame: PageFrame, size: number): void {
    total += size - (sizes.get(frame) ?? 0);
    sizes.set(frame, size);
    recordHolding(endPage, { heap: total, buffers: 0 });
  }

  function forget(frame: PageFrame): void {
    resize(frame, 0);
    sizes.delete(frame);
  }

  function endPage(limit: string): void {
    for (const frame of sizes.keys()) Object.assign(frame, { name: "", url: "about:blank" });
    release();
    for (const session of sessions) if (session.hasFrames) session.tell("Page.crash");
    const problem = `The names and URLs of a page's frames are over ${limit}, so the page was ended.`;
    handlers.report(new BezelError("limit", `${problem} Have the page use fewer frames, or shorter texts.`));
  }

  function release(): void {
    sizes.clear();
    total = 0;
    recordHolding(endPage, { heap: 0, buffers: 0 });
  }

  const scope = new Scope(
    frames.addressChanged.on((frame) => {
      if (!sizes.has(frame)) frame.detached.on(() => forget(frame));
      resize(frame, frame.name.length + frame.url.length);
    }),
  );
  scope.defer(release);
  return scope;
}
