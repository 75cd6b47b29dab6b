import { randomUUID } from "node:crypto";
import { deferred, Queue } from "../../base/async.ts";
import { type BezelError, isGone, messageOf } from "../../base/errors.ts";
import { isRefusal } from "../../cdp/errors.ts";
import type { Session } from "../../cdp/session.ts";
import { extensionId } from "../../platform/extension-identity.ts";
import type { Browser } from "../browser.ts";
import { writeExtension } from "../own-extensions.ts";
import { settlesInTime, unlessForbidden } from "../stalls.ts";

export interface ExtensionSource {
  key: string;
  permissions: string[];
  /** The script of the service worker. It must log a message once it has run. */
  worker: string;
  files?: Record<string, string>;
  /** Makes the error for a browser that will not load the extension. */
  refusal(reason: string, cause: unknown): BezelError;
}

/** One of bezel's own extensions. It is loaded over the pipe when it is first needed. */
export class Extension {
  /** The address under which its files are found. */
  readonly root: string;
  readonly #browser: Browser;
  readonly #source: ExtensionSource;
  /**
   * A profile keeps the worker of its last run. Under the same name Chromium would start that one, which may have an older
   * script, and whose first requests cannot be intercepted.
   */
  readonly #workerFile = `worker-${randomUUID()}.js`;
  readonly #loading = new Queue();
  #attached = deferred<Session>();
  #worker: Session | undefined;

  constructor(browser: Browser, source: ExtensionSource) {
    this.#browser = browser;
    this.#source = source;
    this.root = `chrome-extension://${extensionId(source.key)}/`;
  }

  /** Takes a newly attached target if it is this extension's worker. */
  claim(session: Session): boolean {
    if (!this.#isWorker(session.target)) return false;
    this.#attached.resolve(session);
    return true;
  }

  /** Resolves to the extension's worker, and loads the extension again if the worker's process has died. */
  worker(): Promise<Session> {
    return this.#loading.run(async () => {
      if (this.#worker?.state !== "open") this.#worker = await this.#load();
      return this.#worker;
    });
  }

  readonly #isWorker = ({ url }: Session["target"]): boolean => url === this.root + this.#workerFile;

  async #load(): Promise<Session> {
    this.#browser.session.assertOpen();
    const { key, permissions, worker, files, refusal } = this.#source;
    const background = { service_worker: this.#workerFile };
    const path = writeExtension(
      this.#browser.folder,
      key,
      { permissions, background },
      { ...files, [this.#workerFile]: worker },
    );
    this.#attached = deferred();
    try {
      await this.#browser.session.send("Extensions.loadUnpacked", { path });
      using _watch = this.#browser.session.ended.on(() =>
        this.#attached.reject(this.#browser.session.failure("closed")),
      );
      const started = unlessForbidden(this.#browser.session, this.#isWorker, this.#attached.promise).then(awaitStart);
      if (await settlesInTime(started, this.#browser)) return await started;
      throw new Error("It did not start, as when the BrowserSignin policy demands a sign-in");
    } catch (cause) {
      this.#attached.reject(cause);
      if (isGone(cause)) throw cause;
      const policies = isRefusal(cause, "refused")
        ? " See the ExtensionInstallBlocklist and ExtensionSettings policies."
        : "";
      throw refusal(messageOf(cause).replace(/\.?\s*$/, ".") + policies, cause);
    }
  }
}

/** A worker answers commands before its script has run, so the script says when it has. */
async function awaitStart(worker: Session): Promise<Session> {
  const started = deferred();
  using _listener = worker.on("Runtime.consoleAPICalled", () => started.resolve());
  using _watch = worker.ended.on(() => started.reject(worker.failure("closed")));
  worker.tell("Runtime.enable");
  worker.tell("Runtime.runIfWaitingForDebugger");
  await started.promise;
  return worker;
}
