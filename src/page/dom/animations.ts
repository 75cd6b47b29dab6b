import { FAR_AHEAD } from "../settling.ts";

/** An SVG animation is moved to this many seconds. */
const SVG_TIME = 12;

/** Whether an animation hides its element after a long while, as a toast's does. */
function hidesLater({ effect }: Animation): boolean {
  const last = (effect as KeyframeEffect).getKeyframes().at(-1);
  const hides = last?.opacity === "0" || last?.visibility === "hidden" || last?.display === "none";
  return hides && Number(effect?.getComputedTiming().endTime) >= FAR_AHEAD;
}

/** Takes the animations that have an end to that end, and returns whether there were any. */
export function finishAnimations(root: Document | ShadowRoot): boolean {
  const running = root
    .getAnimations()
    .filter(
      (animation) =>
        animation.playState === "running" &&
        animation.playbackRate !== 0 &&
        animation.timeline instanceof DocumentTimeline &&
        Number.isFinite(animation.effect?.getComputedTiming().endTime) &&
        !hidesLater(animation),
    );
  for (const animation of running) animation.finish();
  const drawings = [...root.querySelectorAll("animate, animateTransform, animateMotion, set")]
    .filter((each) => ![each.getAttribute("repeatCount"), each.getAttribute("repeatDur")].includes("indefinite"))
    .flatMap((each) => (each as SVGElement).ownerSVGElement ?? [])
    .filter((svg) => !svg.animationsPaused() && svg.getCurrentTime() < SVG_TIME);
  for (const svg of drawings) svg.setCurrentTime(SVG_TIME);
  return running.length > 0;
}
