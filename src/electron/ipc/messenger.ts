import type { EventEmitter } from "node:events";
import { isAbsolute } from "node:path";
import { deferred } from "../../base/async.ts";
import type { View } from "../../index.ts";
import { type Clone, deserialize, serialize, serializeResult } from "../../rpc/clones.ts";
import { eventWith } from "../events.ts";
import type { PreloadedDocuments } from "../host/preload/documents.ts";
import { host } from "../host-thread.ts";
import { warn } from "../warn.ts";
import { DocumentPorts } from "./document-ports.ts";
import { handlerIn, IpcMain, ipcMain } from "./ipc-main.ts";
import { MessagePortMain, portOf, takeEnds } from "./ports.ts";

/** What a messenger needs of its WebContents. */
interface Sender extends EventEmitter {
  readonly id: number;
  readonly mainFrame: { url: string; processId: number; routingId: number };
  readonly session: { getPreloadScripts(): { type: string; filePath: string }[] };
  zoomFactor: number;
}

interface Preferences {
  preload?: string;
  additionalArguments?: string[];
  sandbox?: boolean;
}

const PROCESS_FIELDS = ["arch", "platform", "version", "versions", "execPath", "resourcesPath"];

/** The messenger of each WebContents that is not destroyed. */
export const messengers = new Map<object, Messenger>();

/** An error in a listener is the main process's own, and is no answer to the page. */
function emitOrThrowLater(emitters: EventEmitter[], name: string, ...args: unknown[]): void {
  try {
    for (const emitter of emitters) emitter.emit(name, ...args);
  } catch (error) {
    process.nextTick(() => {
      throw error;
    });
  }
}

function cloneOf(values: unknown[], failure: string): Clone {
  try {
    return serialize(values);
  } catch (cause) {
    throw new Error(failure, { cause });
  }
}

/** Gives one WebContents its preloads, and exchanges messages with them. */
export class Messenger {
  readonly ipc = new IpcMain();
  readonly frameIpc = new IpcMain();
  readonly #emitters = [this.frameIpc, this.ipc, ipcMain];
  readonly #sender: Sender;
  readonly #preferences: Preferences;
  readonly #documents: PreloadedDocuments;
  readonly #ports = new Map<number, DocumentPorts>();
  /** Documents are numbered in their order, so none up to this one is there any more. */
  #lastEnded = 0;

  constructor(sender: Sender, view: View, preferences: Preferences) {
    this.#sender = sender;
    this.#preferences = preferences;
    this.#documents = host().preloadedDocuments(view, (document, name, ...args) => this.#receive(document, name, args));
    if (preferences.preload && !isAbsolute(preferences.preload))
      console.error(`The preload script must have an absolute path, and ${preferences.preload} is not run.`);
    messengers.set(sender, this);
    sender.once("destroyed", () => messengers.delete(sender));
    this.readPreloads();
  }

  /** Has later documents run the preloads as they are now. */
  readPreloads(): void {
    const { preload, additionalArguments = [], sandbox = true } = this.#preferences;
    const shared = this.#sender.session.getPreloadScripts().filter(({ type }) => type === "frame");
    const paths = [...shared.map(({ filePath }) => filePath), preload ?? ""].filter((path) => isAbsolute(path));
    const fields = {
      ...Object.fromEntries(PROCESS_FIELDS.map((name) => [name, Reflect.get(process, name)])),
      argv: [process.execPath, "--type=renderer", ...additionalArguments],
      env: { ...process.env },
      type: "renderer",
      contextIsolated: true,
      isMainFrame: true,
      ...(sandbox && { sandboxed: true }),
    };
    this.#documents.setPreloads({ paths, isSandboxed: sandbox, process: fields });
  }

  /** Sends to the present document, unless one is named. */
  send(channel: string, args: unknown[], document?: number): void {
    if (typeof channel !== "string") throw new TypeError("Missing required channel argument");
    this.#tell(document ?? this.#sender.mainFrame.url, "send", [
      channel,
      ...cloneOf(args, "Failed to serialize arguments"),
    ]);
  }

  postMessage(args: unknown[]): void {
    const [channel, message, transfer = []] = args;
    if (args.length < 2) throw new TypeError("Insufficient number of arguments.");
    if (typeof channel !== "string") throw new TypeError("Error processing argument at index 0: it must be a string.");
    if (!Array.isArray(transfer) || !transfer.every((port) => port instanceof MessagePortMain))
      throw new TypeError("Invalid value for transfer");
    const clone = cloneOf([message], "An object could not be cloned.");
    const ends = takeEnds(transfer);
    const document = this.#documents.current(this.#sender.mainFrame.url);
    if (document) this.#portsOf(document).post(channel, clone, ends);
    else for (const end of ends) end.close();
  }

  #tell(document: number | string, name: string, args: unknown[]): void {
    this.#documents.send(document, name, args).catch(warn);
  }

  #portsOf(document: number): DocumentPorts {
    const ports = this.#ports.get(document) ?? new DocumentPorts((name, args) => this.#tell(document, name, args));
    if (document > this.#lastEnded) this.#ports.set(document, ports);
    else setImmediate(() => ports.close());
    return ports;
  }

  #receive(document: number, name: string, args: unknown[]): unknown {
    const [channel, ...clone] = args as [string, ...Clone];
    switch (name) {
      case "invoke":
        return this.#invoke(document, channel, deserialize(clone));
      case "send":
        return this.#emit("ipc-message", this.#replyableEvent(document), channel, deserialize(clone));
      case "sendSync":
        return this.#emitSync(document, channel, deserialize(clone));
      case "post":
        return this.#receivePost(document, ...(args as [string | number, number[], ...Clone]));
      case "preloadError":
        return emitOrThrowLater([this.#sender], "preload-error", eventWith({}), ...args);
      case "getZoom":
        return this.#sender.zoomFactor;
      case "setZoom":
        return void Object.assign(this.#sender, { zoomFactor: args[0] });
      default:
        this.#lastEnded = Math.max(document, this.#lastEnded);
        this.#ports.get(document)?.close();
        return void this.#ports.delete(document);
    }
  }

  #event(document: number): object {
    const sender = this.#sender;
    const { processId, routingId } = sender.mainFrame;
    const event = eventWith({ type: "frame", sender, processId, frameId: routingId, frameTreeNodeId: routingId });
    // Once the document has gone, the frame's URL is another document's.
    const get = (): object | null => (document > this.#lastEnded ? sender.mainFrame : null);
    return Object.defineProperty(event, "senderFrame", { get, enumerable: true, configurable: true });
  }

  #replyableEvent(document: number, ports: MessagePortMain[] = []): object {
    const reply = (channel: string, ...args: unknown[]): void => this.send(channel, args, document);
    return Object.assign(this.#event(document), { reply, ports });
  }

  #emit(name: string, event: object, channel: string, args: unknown[]): void {
    emitOrThrowLater([this.#sender], name, event, channel, ...args);
    emitOrThrowLater(this.#emitters, channel, event, ...args);
  }

  #emitSync(document: number, channel: string, args: unknown[]): Promise<unknown> {
    const answer = deferred<unknown>();
    const isHeard = this.#emitters.some((each) => each.listenerCount(channel) > 0);
    if (!isHeard && this.#sender.listenerCount("ipc-message-sync") === 0)
      throw new Error(
        `WebContents #${this.#sender.id} called ipcRenderer.sendSync() with '${channel}' channel without listeners.`,
      );
    function set(value: unknown): void {
      try {
        answer.resolve(serializeResult(value));
      } catch (cause) {
        answer.reject(new Error("An object could not be cloned."));
        throw cause;
      }
    }
    const event = Object.defineProperty(this.#replyableEvent(document), "returnValue", { set });
    this.#emit("ipc-message-sync", event, channel, args);
    return answer.promise;
  }

  async #invoke(document: number, channel: string, args: unknown[]): Promise<unknown> {
    try {
      const handler = this.#emitters.map((each) => handlerIn(each, channel)).find(Boolean);
      if (!handler) throw new Error(`No handler registered for '${channel}'`);
      return serializeResult(await handler(this.#event(document), ...args));
    } catch (error) {
      console.error(`Error occurred in handler for '${channel}':`, error);
      // The page is told no stack, and none of the error's fields.
      throw String(error);
    }
  }

  #receivePost(document: number, to: string | number, ids: number[], ...clone: Clone): void {
    const ports = this.#portsOf(document);
    const [data] = deserialize(clone);
    const ends = ids.map((id) => ports.accept(id));
    if (typeof to === "number") ports.deliver(to, { data, ends });
    else emitOrThrowLater(this.#emitters, to, this.#replyableEvent(document, ends.map(portOf)), data);
  }
}
