import type { Rect } from "../../api/common.ts";
import type { Screen } from "../../api/window.ts";
import type { Session } from "../../cdp/session.ts";

/** A window counts as reachable if this many pixels of its top edge, where it is dragged, are on a screen. */
const GRIP = { width: 64, height: 16 };

/** Resolves to the monitors, the primary one first. */
export async function readScreens(browser: Session): Promise<Screen[]> {
  const { screenInfos } = await browser.send("Emulation.getScreenInfos");
  return screenInfos
    .map((info) => ({
      bounds: { x: info.left, y: info.top, width: info.width, height: info.height },
      workArea: { x: info.availLeft, y: info.availTop, width: info.availWidth, height: info.availHeight },
      scale: info.devicePixelRatio,
      primary: info.isPrimary,
    }))
    .sort((a, b) => Number(b.primary) - Number(a.primary));
}

function overlap(a: Rect, b: Rect): { width: number; height: number } {
  return {
    width: Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x),
    height: Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y),
  };
}

/** Returns the screen on which a window could be taken hold of. */
export function screenOf(bounds: Rect, screens: Screen[]): Screen | undefined {
  return screens.find((screen) => {
    const { width, height } = overlap({ ...bounds, height: GRIP.height }, screen.bounds);
    return width >= Math.min(GRIP.width, bounds.width) && height > 0;
  });
}

/** Centres a size on `around`, and then shrinks and moves it as far as it takes to fit in `area`. */
export function centredWithin(size: { width: number; height: number }, around: Rect, area: Rect): Rect {
  const [width, height] = [Math.min(size.width, area.width), Math.min(size.height, area.height)];
  const place = (wanted: number, least: number, room: number): number =>
    Math.round(Math.min(Math.max(wanted, least), least + room));
  return {
    x: place(around.x + (around.width - width) / 2, area.x, area.width - width),
    y: place(around.y + (around.height - height) / 2, area.y, area.height - height),
    width,
    height,
  };
}
