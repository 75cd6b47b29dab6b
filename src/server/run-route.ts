import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { abortable } from "../base/async.ts";
import { fromHeaderValue } from "../base/header-value.ts";
import { onAbort, Scope } from "../base/scope.ts";
import { isTenant } from "../render/accept-job.ts";
import { LONGEST_TENANT } from "../render/job-fields.ts";
import { type Attachment, attachmentOf } from "./attachment.ts";
import { addDownloads } from "./download-from.ts";
import type { Flags } from "./flags.ts";
import { type Form, withoutFolder } from "./form.ts";
import { HttpError, toHttpError } from "./http-error.ts";
import type { Line } from "./line.ts";
import type { Outbound } from "./outbound.ts";
import type { BodyReader } from "./read-body.ts";
import type { RequestRecord } from "./request-record.ts";
import type { Result, Route } from "./route.ts";
import { bodyTooLarge, Uploads } from "./uploads.ts";
import { Webhook, type WebhookServices } from "./webhook.ts";

/** nginx refuses a response whose headers are over 4 KiB, so warnings get only this many characters of them. */
const ROOM_FOR_WARNINGS = 2000;

export interface Endpoint {
  route: Route;
  line: Line;
  readBody: BodyReader;
}

export interface RouteServices {
  flags: Flags;
  /** Each of these is undefined if the flags switch it off. */
  downloads: Outbound | undefined;
  webhooks: WebhookServices | undefined;
  /** Aborts when the server has stopped waiting for its requests. */
  stopped: AbortSignal;
}

function warningsHeader(warnings: string[]): Record<string, string> {
  const text = warnings
    .join(" | ")
    .replace(/[^ -~]|%/gu, (each) => Buffer.from(each).toString("hex").toUpperCase().replace(/../g, "%$&"));
  return text ? { "Bezel-Warnings": text.slice(0, ROOM_FOR_WARNINGS) } : {};
}

/** A second header may be a client's own, which a proxy has added to and not replaced. */
function tenantOf({ headersDistinct }: IncomingMessage): string | undefined {
  const [tenant, second] = headersDistinct["bezel-tenant"]?.map(fromHeaderValue) ?? [];
  if (tenant === undefined || (second === undefined && isTenant(tenant))) return tenant;
  throw new HttpError(400, `The Bezel-Tenant header must be given once, with 1 to ${LONGEST_TENANT} characters.`);
}

function timeIsUp(): HttpError {
  return new HttpError(
    503,
    "The request exceeded the time limit. Increase it with --api-timeout, or reduce the workload.",
  );
}

/** A webhook's server expects a file, and would save JSON as one. */
function noFileForWebhook(): HttpError {
  return new HttpError(
    400,
    "The webhook middleware can only work with multipart/form-data routes that results in output files",
  );
}

/** Takes one request through a route: its body, its downloads, its turn, and its answer or its webhook. */
export class RouteRun {
  readonly #request: IncomingMessage;
  readonly #record: RequestRecord;
  readonly #endpoint: Endpoint;
  readonly #services: RouteServices;
  readonly #control = new AbortController();
  readonly #uploads: Uploads;
  readonly #deadline: number;
  /** The client's name for the result, without any folder. */
  readonly #stem: string;
  readonly #tenant: string | undefined;

  constructor(request: IncomingMessage, record: RequestRecord, endpoint: Endpoint, services: RouteServices) {
    this.#request = request;
    this.#record = record;
    this.#endpoint = endpoint;
    this.#services = services;
    this.#uploads = new Uploads(services.flags["api-body-limit"]);
    this.#deadline = performance.now() + services.flags["api-timeout"];
    this.#stem = withoutFolder(fromHeaderValue(String(request.headers["gotenberg-output-filename"] ?? "")));
    this.#tenant = tenantOf(request);
  }

  async answer(response: ServerResponse): Promise<void> {
    const { flags, webhooks, stopped } = this.#services;
    const [request, control] = [this.#request, this.#control];
    if (Number(request.headers["content-length"]) > flags["api-body-limit"]) throw bodyTooLarge();
    await using uploads = this.#uploads;
    using scope = new Scope(this.#endpoint.line.join());
    const timer = setTimeout(() => control.abort(timeIsUp()), flags["api-timeout"]);
    scope.defer(() => clearTimeout(timer));
    // This ends the downloads that are left when one has failed.
    scope.defer(() => control.abort(null));
    scope.add(onAbort(stopped, () => control.abort(stopped.reason)));
    response.on("close", () => response.writableEnded || control.abort(new HttpError(499, "The client has hung up.")));

    const webhook = await abortable(Webhook.of(request.headers, this.#record.trace, webhooks), control.signal);
    const form = await this.#endpoint.readBody(request, uploads, control.signal);
    if (!webhook) {
      const { headers, body } = await this.#attach(await this.#work(form));
      return void response.writeHead(200, { ...headers, "Content-Length": body.length }).end(body);
    }
    if (!flags["webhook-enable-sync-mode"]) response.writeHead(204).end();
    await this.#deliver(form, webhook);
    if (!response.writableEnded) response.writeHead(204).end();
  }

  async #work(form: Form): Promise<Result> {
    const { signal } = this.#control;
    const { trace, warnings } = this.#record;
    const { route, line } = this.#endpoint;
    await addDownloads(form, {
      outbound: this.#services.downloads,
      uploads: this.#uploads,
      traceHeaders: trace.headers,
      signal,
    });
    const work = route(form);
    form.check();
    using _turn = await line.turn(signal);
    const timeLeft = Math.max(1, Math.ceil(this.#deadline - performance.now()));
    const stem = this.#stem || randomUUID();
    const warn = (message: string): unknown => warnings.push(message);
    return await abortable(work({ signal, timeLeft, stem, tenant: this.#tenant, warn }), signal);
  }

  async #attach(result: Result): Promise<Attachment> {
    const { headers, body } = await attachmentOf(result, this.#stem);
    return { headers: { ...headers, ...warningsHeader(this.#record.warnings) }, body };
  }

  async #deliver(form: Form, webhook: Webhook): Promise<void> {
    const record = this.#record;
    const noteFailure = (error: unknown): void => {
      record.failure ??= toHttpError(error);
    };
    await this.#work(form)
      .then(async (result) => {
        if ("json" in result) throw noFileForWebhook();
        await webhook.deliver(await this.#attach(result));
      })
      .catch(noteFailure);
    await webhook.announce(record.failure).catch(noteFailure);
  }
}
