import { tmpdir } from "node:os";
import { NetworkError } from "../../http/network-error.ts";
import { changed, type Incoming, type Network } from "../../http/request.ts";
import type { Reply } from "../../http/response.ts";
import { Spool } from "../../http/spool.ts";
import { collect, lazyStream } from "../../http/streams.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import { authorityOf } from "../../http/urls.ts";
import type { Interceptor } from "../serving/interceptors.ts";
import { type Answer, type HarArchive, hashOf, keyOf } from "./archive.ts";
import { ABORTED, bytesOf } from "./exchange.ts";
import { mayHaveFields, redactUpload, redactUrl } from "./secrets/formats.ts";
import { LARGEST_SEARCHED_UPLOAD } from "./secrets/redactor.ts";
import { toReply } from "./to-reply.ts";

/** The answers to one request, which are given in order. The last is given again and again. */
class AnswerQueue {
  readonly #answers: Answer[];
  #next = 0;
  #lastWhole: Answer | undefined;

  constructor(answers: Answer[]) {
    // That a page once gave up a request says nothing about its server, so such an entry is the last resort.
    const usable = answers.filter(({ failure, body }) => failure !== ABORTED && body);
    this.#answers = usable.length > 0 ? usable : answers;
  }

  take({ headers }: Incoming): Answer {
    const answer = this.#answers[Math.min(this.#next++, this.#answers.length - 1)] as Answer;
    if (answer.status === 200) this.#lastWhole = answer;
    if (answer.status !== 304 || headers.has("if-none-match") || headers.has("if-modified-since")) return answer;
    // The browser that was recorded had the body in its cache, and this one does not. DevTools saves it with the 304.
    if (answer.body?.size) return { ...answer, status: 200 };
    return this.#lastWhole ?? this.#answers.find(({ status }) => status === 200) ?? { ...answer, body: undefined };
  }
}

type QueuesByUpload = Map<string | undefined, AnswerQueue>;

function queuesOf(answers: Answer[]): QueuesByUpload {
  const groups = new Map<string | undefined, Answer[]>(answers.map(({ upload }) => [upload, []]));
  for (const answer of answers) groups.get(answer.upload)?.push(answer);
  return new Map([...groups].map(([upload, group]) => [upload, new AnswerQueue(group)]));
}

async function queueForUpload(queues: QueuesByUpload, upload: Spool, type: string): Promise<AnswerQueue | undefined> {
  const exact = queues.get(await hashOf(upload.read()));
  if (exact || upload.size > LARGEST_SEARCHED_UPLOAD || !mayHaveFields(type)) return exact ?? queues.get(undefined);
  const redacted = bytesOf(redactUpload(await collect(upload.read()), type));
  return queues.get(await hashOf(redacted.read())) ?? queues.get(undefined);
}

/** Stands in for the servers of the origins in an archive. */
export class HarReplay implements Interceptor {
  readonly authorities: ReadonlySet<string>;
  readonly #archive: HarArchive;
  readonly #fallThrough: boolean;
  readonly #queues = new Map<string, QueuesByUpload>();

  constructor(archive: HarArchive, fallThrough = false) {
    this.#archive = archive;
    this.#fallThrough = fallThrough;
    this.authorities = new Set([...archive.origins].map((origin) => authorityOf(new URL(origin))));
  }

  async intercept(request: Incoming, next: Network): Promise<Reply> {
    const url = new URL(request.url);
    if (!this.#archive.origins.has(url.origin)) return next(request);
    // A file without secrets has the request as it is once they are taken out.
    const queues = wantsWebSocket(request)
      ? undefined
      : (this.#queuesFor(request, url) ?? this.#queuesFor(request, new URL(redactUrl(request.url))));
    if (!queues) return this.#miss(request, next);
    if (!request.body) return this.#answer(queues.get(undefined), request, next);

    // The body has to be read to find its answer, and is kept in case it must go to the network after all.
    const upload = new Spool(tmpdir());
    const release = (): Promise<void> => upload[Symbol.asyncDispose]();
    async function* again(): AsyncGenerator<Uint8Array> {
      await using _upload = upload;
      yield* upload.read();
    }
    const kept = changed(request, { body: lazyStream(again, release) });
    try {
      for await (const chunk of request.body) await upload.append(chunk);
      const queue = await queueForUpload(queues, upload, request.headers.get("content-type") ?? "");
      if (queue) await release();
      return await this.#answer(queue, kept, next);
    } catch (error) {
      await release();
      throw error;
    }
  }

  #answer(queue: AnswerQueue | undefined, request: Incoming, next: Network): Promise<Reply> {
    return queue ? toReply(this.#archive, queue.take(request), request) : this.#miss(request, next);
  }

  async #miss(request: Incoming, next: Network): Promise<Reply> {
    if (this.#fallThrough) return await next(request);
    throw new NetworkError("ERR_FAILED", `${this.#archive.path} has no answer to this ${request.method} request`);
  }

  /** A request for a range gets the part that was recorded for it, or else the whole. */
  #queuesFor({ method, headers }: Incoming, url: URL): QueuesByUpload | undefined {
    for (const range of new Set([headers.get("range"), null])) {
      const key = keyOf(method, url, range);
      const answers = this.#archive.answers.get(key);
      if (!answers) continue;
      if (!this.#queues.has(key)) this.#queues.set(key, queuesOf(answers));
      return this.#queues.get(key);
    }
    return undefined;
  }
}
