import { codeOf } from "../../base/errors.ts";
import { dispose, Scope } from "../../base/scope.ts";
import { addressOf, type CheckedJob, SITE } from "../job.ts";
import type { JobFiles } from "./job-files.ts";
import { upgradeFor } from "./mixed-content.ts";
import type { Secrets } from "./secrets.ts";
import type { Route, Tab } from "./tab.ts";

/** The codes of the errors that a job's own files, or its HAR file, can cause. */
const BAD_FILE: unknown[] = ["bad-encoding", "bad-archive"];

interface RouterParts {
  readonly tab: Tab;
  readonly job: CheckedJob;
  readonly files: JobFiles | undefined;
  readonly secrets: Secrets;
  /** The try might be repeated, so no server may hear of it. */
  readonly isOffline: boolean;
  pageUrl(): string | undefined;
}

/** Answers the requests of one try from the job's files, or sends them on with its headers and cookies. */
export class JobRouter implements Disposable {
  /** The first file that could not be served. It fails the job, and is the true cause of whatever else goes wrong. */
  fileError: unknown;
  usedNetwork = false;
  /** Whether a request was cancelled because the try is offline. */
  lackedNetwork = false;
  readonly #parts: RouterParts;
  readonly #scope = new Scope();

  constructor(parts: RouterParts) {
    this.#parts = parts;
  }

  async start(): Promise<void> {
    const { tab, job, files, secrets } = this.#parts;
    const { context } = tab.view;
    const address = addressOf(job);
    const provider = files?.needsGateway ? files.provider : address.provider;
    if (provider) this.#scope.add(context.serve(new URL(address.url).origin, provider));
    const onError = ({ error }: { error: unknown }): void => {
      if (address.provider || BAD_FILE.includes(codeOf(error))) this.fileError ??= error;
    };
    this.#scope.add(tab.owner.use({ onError }));
    if (secrets.hasCookies)
      this.#scope.add(
        tab.owner.use({ onSendCookie: ({ url, cookie }) => (secrets.mayGoTo(url, cookie) ? "allow" : "cancel") }),
      );
    await secrets.fill(context.cookies);
    tab.route = () => "allow";
    this.#scope.defer(() => {
      tab.route = undefined;
    });
    if (!files || files.needsGateway || files.namesOtherSites) await tab.support.logIn();
    tab.route = this.#route;
  }

  [Symbol.dispose](): void {
    dispose(this.#scope);
  }

  readonly #route: Route = async (request) => {
    const { tab, files, secrets, isOffline, pageUrl } = this.#parts;
    this.lackedNetwork ||= isOffline && !request.url.startsWith(SITE);
    if (this.lackedNetwork) return "cancel";
    const upgrade = tab.allowsMixedContent && upgradeFor(request, pageUrl());
    if (upgrade) return upgrade;
    const response = await files?.answer(request);
    tab.fonts.note(request, response);
    this.usedNetwork ||= !response;
    if (request.resourceType === "document") await secrets.hideFromScriptsAt(request.url, tab.view.context.cookies);
    return response ?? secrets.changesFor(request);
  };
}
