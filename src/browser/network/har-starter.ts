import type { Registration } from "../../api/common.ts";
import type { HarRecording, RecordHarOptions, ReplayHarOptions } from "../../api/har.ts";
import type { Backlog } from "../../base/async.ts";
import type * as Har from "../../net/har/index.ts";

/** Starts a context's recordings and replays. Their code is loaded with the first of them. */
export class HarStarter {
  readonly #backlog: Backlog;
  readonly #services: () => Har.HarServices;

  /** `services` throws if the context has closed. */
  constructor(backlog: Backlog, services: () => Har.HarServices) {
    this.#backlog = backlog;
    this.#services = services;
  }

  record(path: string, options: RecordHarOptions): Promise<HarRecording> {
    return this.#start(({ startRecording }) => startRecording(this.#services(), path, options));
  }

  replay(path: string, options: ReplayHarOptions): Promise<Registration> {
    return this.#start(({ startReplay }) => startReplay(this.#services(), path, options));
  }

  async #start<T>(start: (har: typeof Har) => Promise<T>): Promise<T> {
    const started = await start(await import("../../net/har/index.ts"));
    // The cache may have to be emptied first, or it would answer requests unseen.
    await this.#backlog.settled();
    return started;
  }
}
