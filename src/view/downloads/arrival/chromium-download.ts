import { link, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Protocol } from "devtools-protocol";
import { deferred, settlesWithin } from "../../../base/async.ts";
import { ignore } from "../../../base/errors.ts";
import { Scope } from "../../../base/scope.ts";
import { Topic } from "../../../base/topic.ts";
import type { Session } from "../../../cdp/session.ts";
import type { ProcessWatch } from "../../../chromium/process-watch.ts";

/** After the network service has died, a download that gets no byte for this many milliseconds has died with it. */
const LONGEST_STALL = 4000;

/** A download that Chromium is receiving into a folder of ours. */
export class ChromiumDownload {
  received = 0;
  readonly progressed = new Topic();
  readonly #outcome = deferred<string | undefined>();
  /** Resolves to the file's path, or to undefined if Chromium gave up. */
  readonly done = this.#outcome.promise;
  readonly #guid: string;
  readonly #folder: string;
  readonly #cancel: () => void;

  constructor(guid: string, folder: string, cancel: () => void) {
    this.#guid = guid;
    this.#folder = folder;
    this.#cancel = cancel;
  }

  update({ receivedBytes, state }: Pick<Protocol.Browser.DownloadProgressEvent, "receivedBytes" | "state">): void {
    if (state !== "canceled") this.received = receivedBytes;
    this.progressed.emit();
    if (state !== "inProgress")
      this.#outcome.resolve(state === "completed" ? join(this.#folder, this.#guid) : undefined);
  }

  /** Ends the transfer, and resolves to a file with the bytes so far. If they cannot be kept, it goes on and the result is undefined. */
  async interrupt(): Promise<string | undefined> {
    const kept = join(this.#folder, `${this.#guid}.kept`);
    try {
      await link(join(this.#folder, `${this.#guid}.crdownload`), kept);
    } catch {
      return undefined;
    }
    this.#cancel();
    await this.done;
    return kept;
  }

  /**
   * Chromium does not notice that a download has lost its network service, and leaves it in progress for ever. A
   * download that began just after that death, or that needs no network, is told apart by its progress.
   */
  async cancelOnceStalled(): Promise<void> {
    for (let before = -1; before !== this.received; ) {
      before = this.received;
      if (await settlesWithin(this.done, LONGEST_STALL)) return;
    }
    this.#cancel();
  }

  async discard(): Promise<void> {
    this.#cancel();
    await this.done;
    const names = (await readdir(this.#folder).catch(ignore)) ?? [];
    await Promise.all(
      names
        .filter((name) => name.startsWith(this.#guid))
        .map((name) => rm(join(this.#folder, name), { force: true }).catch(ignore)),
    );
  }
}

/** Has Chromium receive a context's downloads. Its events do not name the context, so `claim` says which are ours. */
export function receiveDownloads(
  browser: Session,
  processes: ProcessWatch,
  browserContextId: string | undefined,
  folder: string,
  claim: (event: Protocol.Browser.DownloadWillBeginEvent) => ((download: ChromiumDownload) => void) | undefined,
): Disposable {
  const running = new Map<string, ChromiumDownload>();
  const giveUp = (): void => {
    for (const download of running.values()) download.update({ receivedBytes: 0, state: "canceled" });
  };
  browser.tell("Browser.setDownloadBehavior", {
    behavior: "allowAndName",
    browserContextId,
    downloadPath: folder,
    eventsEnabled: true,
  });
  const scope = new Scope(
    browser.on("Browser.downloadWillBegin", (event) => {
      const { guid } = event;
      const take = claim(event);
      const cancel = (): void => browser.tell("Browser.cancelDownload", { guid, browserContextId });
      // Chromium ignores a cancel for another context's download.
      if (!take) return cancel();
      const download = new ChromiumDownload(guid, folder, () => running.has(guid) && cancel());
      running.set(guid, download);
      void download.done.then(() => running.delete(guid));
      // The watch must know the service that carries this download, or it could not notice its death.
      processes.refresh().catch(browser.note);
      take(download);
    }),
    browser.on("Browser.downloadProgress", (event) => running.get(event.guid)?.update(event)),
    processes.networkServiceDied.on(() => {
      for (const download of running.values()) void download.cancelOnceStalled();
    }),
    browser.ended.on(giveUp),
  );
  scope.defer(giveUp);
  return scope;
}
