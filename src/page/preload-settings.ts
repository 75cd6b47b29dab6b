export const PRELOAD_WORLD = "bezel-preload";

/** These globals exist only in that world. */
export const PRELOAD_BINDING = "bezelPreloadWrite";
export const PRELOAD_RUNTIME = "bezelPreload";
/** It is there while a popup's document waits for its preloads, and takes the function that starts them. */
export const PRELOAD_GATE = "bezelPreloadGate";
/** The name of the world that opens a preload's WebSocket, and of the event that hands it over. */
export const PRELOAD_SOCKET = "bezel-socket";

export interface PreloadModule {
  url: string;
  isEsm: boolean;
  /** For each name that the module asks for, the module that it means, or why there is none. */
  dependencies: Record<string, string | { error: string }>;
  /** What to throw if the module turns out not to be defined. */
  failure: { name: string; message: string };
}

export interface PreloadSettings {
  /** The paths of the preloads, in their order. */
  entries: string[];
  modules: Record<string, PreloadModule>;
  /** The fields of `process`. */
  process: object;
  /** Whether the debugger is on, without which no call can block. */
  mayBlock: boolean;
}
