// What the adapter knows of each WebContents and the app does not see. It imports none of the classes, so all can use it.
import type { EventEmitter } from "node:events";
import type { View } from "../../index.ts";
import type { PageDriver } from "../host/contents/driver.ts";

/** A WebFrameMain, as the modules that it builds on know it. */
export interface ContentsFrame extends EventEmitter {
  readonly url: string;
  readonly origin: string;
  readonly processId: number;
  readonly routingId: number;
  isDestroyed(): boolean;
}

/** A WebContents, as the modules that it builds on know it. */
export interface Contents extends EventEmitter {
  readonly id: number;
  readonly mainFrame: ContentsFrame;
  getURL(): string;
  isDestroyed(): boolean;
  destroy(): void;
}

export interface WebPreferences {
  preload?: string;
  additionalArguments?: string[];
  sandbox?: boolean;
  contextIsolation?: boolean;
  partition?: string;
  session?: object;
  javascript?: boolean;
  offscreen?: boolean | { useSharedTexture?: boolean };
  devTools?: boolean;
  backgroundThrottling?: boolean;
  disableDialogs?: boolean;
  zoomFactor?: number;
  zoomMode?: string;
}

/** The objects of the host that serve one WebContents. Each is read only once, since a read blocks. */
export type Remote = Pick<PageDriver, "navigation" | "scripts" | "input" | "output"> & { driver: PageDriver };

export interface ContentsRecord {
  readonly view: View;
  /** The id of the view, and of its main frame. */
  readonly targetId: string;
  readonly preferences: WebPreferences;
  readonly remote: Remote;
  /** The frames that are in the page, by their DevTools ids. */
  readonly frames: Map<string, ContentsFrame>;
}

/** Holds each WebContents from its creation until it is destroyed. */
export const records = new Map<object, ContentsRecord>();
export const frameOwners = new WeakMap<object, { contents: Contents; frameId: string }>();

export function recordOf(contents: object): ContentsRecord {
  const record = records.get(contents);
  if (!record) throw new TypeError("Object has been destroyed");
  return record;
}

export const viewOf = (contents: object): View => recordOf(contents).view;
export const remoteOf = (contents: object): Remote => recordOf(contents).remote;
export const preferencesOf = (contents: object): WebPreferences => recordOf(contents).preferences;

export function contentsOf(view: View | undefined): Contents | undefined {
  return [...records].find(([, record]) => record.view === view)?.[0] as Contents | undefined;
}

export const frameOf = (contents: object, frameId: string): ContentsFrame | undefined =>
  records.get(contents)?.frames.get(frameId);
export const frameIdOf = (frame: object): string | undefined => frameOwners.get(frame)?.frameId;
export const contentsOfFrame = (frame: object): Contents | undefined => frameOwners.get(frame)?.contents;
