import { messageOf } from "../base/errors.ts";
import { type UrlRules, verdictOn } from "../base/url-rules.ts";
import { LONGEST_TIMEOUT } from "../render/accept-job.ts";
import type { Findings } from "../render/job.ts";
import type { RunJob } from "../render/renderer.ts";
import type { RenderJob } from "../render/types.ts";
import { HttpError } from "./http-error.ts";
import type { Turn } from "./route.ts";

/** Gotenberg opens uploads from its temporary folder, so deployments write their lists for an address like this. */
const UPLOAD_URL = "file:///tmp/upload/index.html";

/** Renders the jobs of all routes, under the server's own settings. */
export class Pages {
  readonly runsScripts: boolean;
  readonly #run: RunJob;
  readonly #rules: UrlRules;

  constructor(run: RunJob, rules: UrlRules, runsScripts: boolean) {
    this.#run = run;
    this.#rules = rules;
    this.runsScripts = runsScripts;
  }

  /** Rejects with a 403 if the page may not be loaded. The renderer's guard sees to all that the page then loads. */
  async render(job: RenderJob, turn: Turn, findings: Findings): Promise<Uint8Array> {
    const { signal, timeLeft, warn, tenant = job.tenant } = turn;
    if (job.tenant !== undefined && job.tenant !== tenant)
      throw new HttpError(400, "The job's tenant differs from the Bezel-Tenant header. Give only one of them.");
    const verdict = "url" in job.source ? verdictOn(job.source.url, this.#rules) : this.#verdictOnUploads;
    if (verdict === "refused") throw new HttpError(403);
    if (job.ready && !this.runsScripts)
      throw new HttpError(400, "A job cannot have ready here, because the server has --chromium-disable-javascript.");
    const timeout = Math.min(job.timeout ?? timeLeft, timeLeft, LONGEST_TIMEOUT);
    try {
      return await this.#run({ ...job, tenant, timeout, scripts: this.runsScripts && job.scripts }, findings, signal);
    } catch (cause) {
      const error = findings.facts?.page?.error;
      // If a name that does not resolve got another answer, a client could find out which private names exist.
      const isHidden = error === "ERR_NAME_NOT_RESOLVED" && verdict !== "allowed" && !this.#rules.allowsPrivate;
      if (error !== "ERR_NETWORK_ACCESS_DENIED" && !isHidden) throw cause;
      warn(messageOf(cause));
      throw new HttpError(403, undefined, { cause });
    } finally {
      for (const warning of findings.warnings) warn(warning);
    }
  }

  /** An allow list that names no `file:` URL is about the network alone. */
  get #verdictOnUploads(): ReturnType<typeof verdictOn> {
    const { allow } = this.#rules;
    const namesFiles = allow.some(({ source }) => source.includes("file:"));
    return verdictOn(UPLOAD_URL, { ...this.#rules, allow: namesFiles ? allow : [] });
  }
}
