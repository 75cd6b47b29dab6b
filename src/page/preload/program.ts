import { batched, linesOf } from "../../rpc/batches.ts";
import type { Callback } from "../../rpc/values.ts";
import { sendLastCalls } from "../dom/last-calls.ts";
import { createLink } from "../dom/link.ts";
import { waitForProgram } from "../dom/pause.ts";
import { PRELOAD_BINDING, PRELOAD_SOCKET } from "../preload-settings.ts";

/** A preload's link to the main process. */
export interface Program {
  /** What the main process may call, by name. */
  readonly handlers: Record<string, (...args: never[]) => void>;
  call(name: string, ...args: unknown[]): Promise<unknown>;
  tell(name: string, ...args: unknown[]): void;
  block(name: string, ...args: unknown[]): unknown;
  /** Is called when the page listens for its unloading, and so may have the preload send something then. */
  expectLastCalls(): void;
  receive(text: string): void;
  /** Returns the node through which the program hands the socket over. */
  expectSocket(): Node;
}

export function linkToProgram(mayBlock: boolean): Program {
  const write = batched(Reflect.get(globalThis, PRELOAD_BINDING));
  const handlers: Program["handlers"] = {};
  /** Messages also arrive during a blocking call, within which no listener may run. */
  let postponed: Promise<void> | undefined;

  function deliver(name: string, args: unknown[]): void {
    const run = (): void => {
      try {
        (handlers[name] as Callback)(...args);
      } catch (error) {
        reportError(error);
      }
    };
    if (postponed) queueMicrotask(run);
    else run();
  }

  const link = createLink(
    write,
    (name) =>
      (...args) =>
        deliver(name, args),
  );
  const { peer, wire } = link;

  return {
    handlers,
    expectLastCalls: sendLastCalls(link, write),
    receive: (text) => linesOf(text).forEach(link.receive),
    expectSocket() {
      const node = new Text();
      node.addEventListener(PRELOAD_SOCKET, (event) => link.adopt((event as FocusEvent).relatedTarget as WebSocket));
      return node;
    },
    call: (name, ...args) => peer.call(name, args),
    tell(name, ...args) {
      // Nobody waits for such a message, so it must arrive before the page's next event, however large it is.
      wire.overPipe(() => peer.call(name, args)).catch(reportError);
    },
    block(name, ...args) {
      if (!mayBlock)
        throw new Error(
          "bezel can make a synchronous call only if the preload's source names it, as ipcRenderer.sendSync.",
        );
      postponed ??= Promise.resolve().then(() => {
        postponed = undefined;
      });
      return wire.overPipe(() => peer.callBlocking(name, args, waitForProgram));
    },
  };
}
