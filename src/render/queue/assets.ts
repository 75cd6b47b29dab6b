import { createHash } from "node:crypto";
import type { Redis } from "ioredis";
import { BoundedMap } from "../../base/bounded-map.ts";
import { BezelError } from "../../index.ts";
import { type Assets, assetsOf } from "../assets.ts";
import { QUEUE_NAME } from "./redis.ts";
import { RESULT_LIFE } from "./results.ts";

// A client's assets lie in Redis once, as a hash of names and contents, and each of its jobs names them by an id.

/** An id is the version of this format, and the digest of the files. */
const ID = /^1:[\da-f]{64}$/;
/** A worker keeps this many clients' assets in memory. */
const MOST_KEPT = 4;

const keyOf = (id: string): string => `bull:${QUEUE_NAME}:assets:${id}`;

function idOf(files: Assets["files"]): string {
  const hash = createHash("sha256");
  for (const [name, bytes] of Object.entries(files).sort(([a], [b]) => (a < b ? -1 : 1)))
    hash.update(JSON.stringify([name, bytes.length])).update(bytes);
  return `1:${hash.digest("hex")}`;
}

/** The client's side. */
export class AssetUpload {
  readonly id: string;
  readonly #redis: Redis;
  readonly #files: Assets["files"];
  #renewing: Promise<void> | undefined;

  constructor(redis: Redis, { files }: Assets) {
    this.id = idOf(files);
    this.#redis = redis;
    this.#files = files;
  }

  /** Keeps the assets in Redis for a while longer, and sends them if it does not have them. */
  renew(): Promise<void> {
    this.#renewing ??= this.#renew().finally(() => {
      this.#renewing = undefined;
    });
    return this.#renewing;
  }

  async #renew(): Promise<void> {
    const key = keyOf(this.id);
    if (await this.#redis.expire(key, RESULT_LIFE)) return;
    const fields = new Map(Object.entries(this.#files));
    const replies = await this.#redis.multi().hset(key, fields).expire(key, RESULT_LIFE).exec();
    for (const [error] of replies ?? []) if (error) throw error;
  }
}

/** The worker's side: returns a function that gives the assets of an id. */
export function assetDownloads(redis: Redis): (id: unknown) => Promise<Assets> {
  const kept = new BoundedMap<string, Promise<Assets>>(MOST_KEPT);
  async function download(id: string): Promise<Assets> {
    const files = await redis.hgetallBuffer(keyOf(id));
    if (idOf(files) === id) return assetsOf(files);
    throw new BezelError("load-failed", "Redis has lost the job's assets. Check its memory limit, and try again.");
  }
  return async (id) => {
    if (typeof id !== "string" || !ID.test(id))
      throw new BezelError("bad-argument", "The job names its assets in a form that this worker does not know.");
    const assets = kept.get(id) ?? download(id);
    kept.set(id, assets);
    assets.catch(() => kept.delete(id));
    return await assets;
  };
}
