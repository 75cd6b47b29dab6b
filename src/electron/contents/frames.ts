import { randomUUID } from "node:crypto";
import { promised } from "../../base/async.ts";
import { IpcMain } from "../ipc/ipc-main.ts";
import { type Messenger, messengers } from "../ipc/messenger.ts";
import { complete } from "../members/complete.ts";
import { outcomeOf } from "./execute.ts";
import { WatchedEmitter } from "./listeners.ts";
import { type Contents, frameOf, frameOwners, records, remoteOf } from "./registry.ts";

let lastId = 0;

/** One frame of a page. It stays the same object for as long as the frame is in the page. */
export class WebFrameMain extends WatchedEmitter {
  readonly routingId = ++lastId;
  readonly frameTreeNodeId = this.routingId;
  readonly frameToken = randomUUID();
  /** The browser does not tell which process a frame is in, so each WebContents counts as one. */
  readonly processId: number;
  readonly parent: WebFrameMain | null;
  url = "";
  name = "";
  origin = "null";
  readonly #contents: Contents;
  readonly #id: string;
  #ipc: IpcMain | undefined;

  constructor(contents: Contents, frameId: string, parent: WebFrameMain | null) {
    super();
    this.#contents = contents;
    this.#id = frameId;
    this.processId = contents.id;
    this.parent = parent;
    frameOwners.set(this, { contents, frameId });
  }

  get top(): WebFrameMain {
    return this.parent?.top ?? this;
  }

  get frames(): WebFrameMain[] {
    return framesOf(this.#contents).filter(({ parent }) => parent === this);
  }

  get framesInSubtree(): WebFrameMain[] {
    return [this, ...this.frames.flatMap((child) => child.framesInSubtree)];
  }

  get detached(): boolean {
    return this.isDestroyed();
  }

  isDestroyed(): boolean {
    return frameOf(this.#contents, this.#id) !== this;
  }

  executeJavaScript(code: string, userGesture = false): Promise<unknown> {
    return outcomeOf(
      promised(() => remoteOf(this.#contents).scripts.runAt(this.url, this.#id, String(code), userGesture)),
    );
  }

  get ipc(): IpcMain {
    this.#ipc ??= this.#messenger?.frameIpc ?? new IpcMain();
    return this.#ipc;
  }

  send(channel: string, ...args: unknown[]): void {
    this.#messenger?.send(channel, args);
  }

  postMessage(...args: unknown[]): void {
    this.#messenger?.postMessage(args);
  }

  /** Only the main frame runs preloads, so nothing in another could hear a message. */
  get #messenger(): Messenger | undefined {
    return this.parent ? undefined : messengers.get(this.#contents);
  }

  reload(): boolean {
    if (!this.isDestroyed()) void this.executeJavaScript("location.reload()");
    return !this.isDestroyed();
  }
}
complete("WebFrameMain", WebFrameMain);

const framesOf = (contents: object): WebFrameMain[] =>
  [...(records.get(contents)?.frames.values() ?? [])] as WebFrameMain[];

const allFrames = (): WebFrameMain[] => [...records.keys()].flatMap(framesOf);

export const webFrameMain = {
  fromId: (processId: number, routingId: number): WebFrameMain | undefined =>
    allFrames().find((frame) => frame.processId === processId && frame.routingId === routingId),
  fromFrameToken: (processId: number, token: string): WebFrameMain | null =>
    allFrames().find((frame) => frame.processId === processId && frame.frameToken === token) ?? null,
};
