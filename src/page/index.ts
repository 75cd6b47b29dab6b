/** An exposed object as the page sees it: each method is asynchronous, and nothing else is there. */
export type Remote<T> = {
  [K in keyof T]: T[K] extends (...args: infer A) => infer R ? (...args: A) => Promise<Awaited<R>> : never;
};

/** An object that was exposed with `sync: true`: each method blocks, and gives its result. */
export type RemoteSync<T> = {
  [K in keyof T]: T[K] extends (...args: infer A) => infer R ? (...args: A) => Awaited<R> : never;
};

export interface Bezel {
  /** Hears the host's `postMessage(name, data)`. Returns a function that stops it. */
  on<T = unknown>(name: string, listener: (data: T) => unknown): () => void;
  /** Reaches the host's `onMessage`. Rejects if the data cannot cross. */
  postMessage(name: string, data?: unknown): Promise<void>;
}

declare global {
  /** There in pages of the app's own origins, and of those that something is exposed to. */
  var bezel: Bezel;
}
