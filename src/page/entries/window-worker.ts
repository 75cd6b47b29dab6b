import type { WindowCommands, WindowPlacement } from "../window-commands.ts";

declare const chrome: {
  windows: {
    create(options: object): Promise<{ id: number }>;
    update(id: number, options: object): Promise<unknown>;
    get(id: number): Promise<{ type: string }>;
  };
  tabs: { get(id: number): Promise<{ windowId: number }> };
  debugger: { getTargets(): Promise<{ id: string; tabId?: number }[]> };
};

async function create(content: object, { width, height, x, y, state }: WindowPlacement): Promise<void> {
  const { id } = await chrome.windows.create({ ...content, type: "popup", width, height });
  // Chromium refuses a place or a size that is mostly off the screen at creation, and a state together with a size.
  if (x !== undefined || y !== undefined) await chrome.windows.update(id, { left: x, top: y });
  if (state && state !== "normal") await chrome.windows.update(id, { state });
}

async function tabOf(targetId: string): Promise<number | undefined> {
  return (await chrome.debugger.getTargets()).find((target) => target.id === targetId)?.tabId;
}

const commands: WindowCommands = {
  open: (placement) => create({ url: "about:blank" }, placement),
  async adopt(targetId, placement) {
    const tabId = await tabOf(targetId);
    if (tabId === undefined) return;
    const { type } = await chrome.windows.get((await chrome.tabs.get(tabId)).windowId);
    if (type === "normal") await create({ tabId }, placement);
  },
};

Object.assign(globalThis, { commands });
console.debug("started");
