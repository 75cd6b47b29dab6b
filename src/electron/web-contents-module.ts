import { WebFrameMain } from "./contents/frames.ts";
import { contentsOfFrame, recordOf, records, type WebPreferences } from "./contents/registry.ts";
import { openWebContents, type WebContents } from "./web-contents.ts";

const all = (): WebContents[] => [...records.keys()] as WebContents[];

export const webContents = {
  getAllWebContents: all,
  getFocusedWebContents: (): WebContents | null => all().find((each) => each.isFocused()) ?? null,
  fromId: (id: number): WebContents | undefined => all().find((each) => each.id === id),
  fromDevToolsTargetId: (id: string): WebContents | undefined => all().find((each) => recordOf(each).targetId === id),
  fromFrame(frame: WebFrameMain): WebContents | undefined {
    if (!(frame instanceof WebFrameMain)) throw new TypeError("fromFrame takes a WebFrameMain.");
    return frame.isDestroyed() ? undefined : (contentsOfFrame(frame) as WebContents);
  },
  /** Electron does not document this, but apps make a page that has no window with it. */
  create: (preferences?: WebPreferences): WebContents => openWebContents({ visible: false }, preferences),
};
