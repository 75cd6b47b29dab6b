import { isIP } from "node:net";
import type { Redis, RedisOptions } from "ioredis";
import { settlesWithin } from "../../base/async.ts";
import { BezelError } from "../../index.ts";
import type { RenderJob } from "../types.ts";

export const QUEUE_NAME = "bezel";
const CONNECT_TIMEOUT = 5000;

function withFiles(job: RenderJob, change: (data: unknown) => unknown): unknown {
  const { files } = (job?.source ?? {}) as { files?: object };
  if (typeof files !== "object" || files === null) return job;
  return {
    ...job,
    source: {
      ...job.source,
      files: Object.fromEntries(Object.entries(files).map(([name, data]) => [name, change(data)])),
    },
  };
}

/**
 * On the queue a job is JSON, in which a binary file is `{ base64 }`, a date is an ISO text, and `assets` is the id of
 * the client's assets.
 */
export function toWire(job: RenderJob, assets?: string): unknown {
  return withFiles({ ...job, ...(assets && { assets }) }, (data) =>
    data instanceof Uint8Array ? { base64: Buffer.from(data).toString("base64") } : data,
  );
}

export function fromWire(data: unknown): unknown {
  const base64Of = (file: unknown): unknown => (file as { base64?: unknown } | null)?.base64;
  const { cookies } = (data ?? {}) as RenderJob;
  for (const cookie of Array.isArray(cookies) ? cookies : [])
    if (typeof cookie?.expires === "string") cookie.expires = new Date(cookie.expires);
  return withFiles(data as RenderJob, (file) =>
    typeof base64Of(file) === "string" ? Buffer.from(base64Of(file) as string, "base64") : file,
  );
}

/**
 * Takes the TLS settings out of a `rediss:` URL. ioredis would send no hostname (SNI), would miss the scheme in capitals,
 * and would let `?tls=` turn TLS off. That parameter can still name one of its lists of authorities.
 */
function takeTls(url: URL): Pick<RedisOptions, "tls"> {
  if (url.protocol !== "rediss:") return {};
  const profile = url.searchParams.get("tls");
  url.searchParams.delete("tls");
  const isName = /^[^[]/.test(url.hostname) && !isIP(url.hostname);
  return { tls: { ...(isName && { servername: url.hostname }), ...(profile && { profile }) } as RedisOptions["tls"] };
}

/**
 * Connects to Redis, and fails at once if it cannot be reached. A connection that is lost later is restored
 * automatically.
 */
export async function connect(queue: string): Promise<{ bullmq: typeof import("bullmq"); connection: Redis }> {
  const url = typeof queue === "string" ? URL.parse(queue) : null;
  if (!url || !/^rediss?:$/.test(url.protocol))
    throw new BezelError("bad-argument", 'queue must be a Redis URL, such as "redis://localhost:6379".');
  const [bullmq, ioredis] = await Promise.all([import("bullmq"), import("ioredis")]).catch((cause) => {
    throw new BezelError(
      "unsupported",
      'A queue needs BullMQ, which is not installed. Run "npm install bullmq ioredis".',
      { cause },
    );
  });
  const secured = takeTls(url);
  const connection = new ioredis.Redis(url.href, { ...secured, lazyConnect: true, maxRetriesPerRequest: null });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(reject, CONNECT_TIMEOUT, new Error("it did not answer"));
      connection.on("error", reject).connect().then(resolve, reject);
    });
    return { bullmq, connection };
  } catch (cause) {
    connection.disconnect();
    throw new BezelError(
      "launch-failed",
      `Cannot reach Redis at ${url.host}: ${(cause as Error).message || (cause as NodeJS.ErrnoException).code}. Check that it runs, and the URL.`,
      { cause },
    );
  } finally {
    clearTimeout(timer);
  }
}

/** Waits for a step of the start, which would never end if Redis died or froze just after it was connected. */
export async function unlessSilent<T>(step: Promise<T>): Promise<T> {
  if (await settlesWithin(step, CONNECT_TIMEOUT)) return step;
  throw new BezelError("launch-failed", "Redis stopped answering. Check that it runs, and try again.");
}
