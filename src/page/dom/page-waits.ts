import { wrapClass, wrapMethod } from "./wrap.ts";

/** A worker or a socket may never answer, and gets this many milliseconds to do so. */
const LONGEST_SILENCE = 1000;

export interface PageWaits {
  /** Whether a script waits for something that takes real time, such as a response. */
  isWaiting(): boolean;
  /** Whether a script has posted a message to a port since the last call, which is how React goes on with its work. */
  hasPosted(): boolean;
  /** Whether a script has asked for a picture to be decoded, which Chromium does in a frame. */
  hasDecoded(): boolean;
}

/** Whether a call that has just been made ended at once, as it does for a fetch that was aborted earlier. */
function hasNothingToWaitFor(name: string, [input, init]: (RequestInit | undefined)[], self: unknown): boolean {
  if (name === "fetch") return !!(init?.signal === undefined ? input : init)?.signal?.aborted;
  return self instanceof Response && !self.bodyUsed;
}

/** Starts to count what a document's scripts wait for, other than time. */
export function watchWaits(now: () => number): PageWaits {
  const silentSince = new Map<EventTarget, number>();
  let open = 0;
  let hasPosted = false;
  let hasDecoded = false;

  const promising: [object | undefined, ...string[]][] = [
    [window, "fetch", "createImageBitmap"],
    [Response.prototype, "json", "text", "arrayBuffer", "blob", "bytes"],
    [Blob.prototype, "text", "arrayBuffer", "bytes"],
    [HTMLImageElement.prototype, "decode"],
    [globalThis.WebAssembly, "instantiate", "instantiateStreaming"],
  ];
  const { finally: whenSettled } = Promise.prototype;
  for (const [owner, ...names] of promising)
    for (const name of names)
      wrapMethod<Promise<unknown>>(owner, name, (call, args, self) => {
        const promise = call(...args);
        // A new promise would reject a few microtasks later than the standard says.
        if (hasNothingToWaitFor(name, args, self)) return promise;
        open++;
        hasDecoded ||= name === "decode";
        // The page gets the new promise, so that a rejection which it does not handle is still reported.
        return whenSettled.call(promise, () => open--);
      });

  const loading: [object, ...string[]][] = [
    [XMLHttpRequest.prototype, "send"],
    [FileReader.prototype, "readAsDataURL", "readAsText", "readAsArrayBuffer"],
  ];
  const loaders = new Set<XMLHttpRequest | FileReader>();
  // Both kinds have the state 1 while they start. A request that is opened again ends with no event.
  const isLoading = (loader: XMLHttpRequest | FileReader): boolean =>
    loader.readyState !== 0 && loader.readyState !== loader.DONE;
  const forget = ({ target }: Event): unknown =>
    isLoading(target as FileReader) || loaders.delete(target as FileReader);
  for (const [owner, ...names] of loading)
    for (const name of names)
      wrapMethod<void, XMLHttpRequest | FileReader>(owner, name, (call, args, self) => {
        call(...args);
        if (isLoading(self)) loaders.add(self);
        self.addEventListener("loadend", forget);
      });

  const hear = ({ target }: Event): unknown => silentSince.delete(target as EventTarget);
  function expectMessage<Source extends EventTarget>(source: Source): Source {
    for (const [other, since] of silentSince) if (now() - since > LONGEST_SILENCE) silentSince.delete(other);
    silentSince.set(source, now());
    for (const type of ["message", "error", "close"]) source.addEventListener(type, hear);
    return source;
  }
  for (const name of ["WebSocket", "EventSource"])
    wrapClass<EventTarget>(name, (make, args) => expectMessage(make(...args)));
  wrapMethod<void, Worker>(Worker.prototype, "postMessage", (post, args, self) => {
    post(...args);
    expectMessage(self);
  });
  wrapMethod(MessagePort.prototype, "postMessage", (post, args) => {
    hasPosted = true;
    post(...args);
  });

  return {
    isWaiting: () =>
      open > 0 ||
      [...loaders].some(isLoading) ||
      [...silentSince.values()].some((since) => now() - since < LONGEST_SILENCE),
    hasDecoded: () => hasDecoded,
    hasPosted() {
      const result = hasPosted;
      hasPosted = false;
      return result;
    },
  };
}
