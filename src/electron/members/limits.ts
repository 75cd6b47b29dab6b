import type { Member } from "./list.ts";
import type { Owner } from "./names.ts";

const PROCESS_IDS = "gives each WebContents a number of its own, which names no process";

/** How members do less than in Electron. One that falls short only for a rare argument says so when it gets that. */
const LIMITS: Partial<Record<Owner, Record<string, string>>> = {
  app: { "child-process-gone": "comes only for utility processes" },
  Cookies: { flushStore: "writes nothing: Chromium saves cookies every 30 seconds, and when the app quits" },
  desktopCapturer: { getSources: "lists only screens, on X11, and gives thumbnails but no video" },
  powerSaveBlocker: { start: "keeps the screen awake too, whatever the type" },
  WebContents: {
    "before-input-event": "can hold back chords, but not typing",
    getProcessId: PROCESS_IDS,
    inspectElement: "opens DevTools, but selects no element",
    paint: "always has the whole page, opaque",
    savePage: 'cannot save as "HTMLComplete"',
    "select-bluetooth-device": "leaves Chromium's own chooser over the page until the app or the user has chosen",
    startDrag: "needs X11, and shows no icon",
    stopFindInPage: 'throws for "activateSelection", and treats the other actions alike',
  },
  WebFrameMain: { processId: PROCESS_IDS },
};

export const limitOf = ({ owner, name }: Member): string | undefined => LIMITS[owner]?.[name];
