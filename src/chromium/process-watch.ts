import type { Protocol } from "devtools-protocol";
import { dispose, Scope } from "../base/scope.ts";
import { Topic } from "../base/topic.ts";
import { watchdog } from "../base/watchdog.ts";
import type { Connection } from "../cdp/connection.ts";
import { platform } from "../platform/current.ts";
import { killWhenStopped } from "./stopped-processes.ts";

/**
 * A browser that sends nothing for this many milliseconds counts as frozen. That is longer than a child process may
 * stay stopped, because the browser may only be waiting for one.
 */
const LONGEST_SILENCE = 20_000;

/** Notices a browser that freezes, and child processes that freeze or die. The protocol has no event for these. */
export class ProcessWatch {
  /** Emits within a few seconds of the death of the network service. */
  readonly networkServiceDied = new Topic();
  readonly #connection: Connection;
  #children: Protocol.SystemInfo.ProcessInfo[] = [];

  /** `onUseless` is told why the browser cannot go on, in words that follow "The browser". */
  constructor(connection: Connection, pid: number, onUseless: (reason: string) => void) {
    this.#connection = connection;
    const hasLostZygote = platform.processes.watchZygotes?.(pid);
    const probe = async (): Promise<void> => {
      await this.refresh();
      // Chromium forks its children from a zygote process, and never replaces one that dies. No page could be opened
      // from then on, and printing would wait for ever.
      // The sandbox's zygote takes its children with it, so it leaves no orphan.
      if (hasLostZygote?.() || this.#children.some(({ id }) => platform.processes.isOrphan?.(id, pid)))
        onUseless("lost the process that starts its other processes");
    };
    const dog = watchdog(LONGEST_SILENCE, probe, () =>
      onUseless(`did not answer for ${LONGEST_SILENCE / 1000} seconds`),
    );
    const scope = new Scope(
      dog,
      // An answer may wait behind many large events, so any bytes are a sign of life.
      connection.received.on(dog.feed),
      killWhenStopped(
        pid,
        () => this.#children.map(({ id }) => id),
        (child) => connection.log(`Killed the browser's process ${child}, which was stopped.`),
      ),
    );
    connection.root.ended.on(() => dispose(scope));
  }

  /** Reads the list of the browser's processes. */
  async refresh(): Promise<void> {
    const { processInfo } = await this.#connection.root.send("SystemInfo.getProcessInfo");
    const before = this.#children.find(({ type }) => type.includes("NetworkService"));
    this.#children = processInfo.filter(({ type }) => type !== "browser");
    if (before && !processInfo.some(({ id }) => id === before.id)) this.networkServiceDied.emit();
  }
}
