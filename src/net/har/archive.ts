import { createHash } from "node:crypto";
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { BezelError, codeOf, messageOf } from "../../base/errors.ts";
import { hasNoBody } from "../../http/response.ts";
import { Spool } from "../../http/spool.ts";
import { type Chunks, collect } from "../../http/streams.ts";
import { isWeb } from "../../http/urls.ts";
import { ABORTED, CREATOR, FORMAT_VERSION } from "./exchange.ts";
import { badFile } from "./json-tokens.ts";
import { HarScanner, type RawBody, type RawEntry, type RawHeader } from "./scan.ts";
import { type Body, openSourceFiles, type SourceFiles } from "./source-files.ts";

const MOST_ENTRIES = 200_000;

/** One recorded answer. Its head and its body stay on disk. */
export interface Answer {
  startedAt: number;
  /** It is 0 or less for a request that got no response. */
  status: number;
  /** A Chromium error name, if the request failed before or during its body. */
  failure: string | undefined;
  /** The hash of the request's body, or undefined if any body fits. */
  upload: string | undefined;
  head: { start: number; end: number };
  /** It is undefined if the response had a body that the file leaves out. */
  body: (Body & { isText: boolean }) | undefined;
}

export interface Head {
  statusText?: string;
  headers?: RawHeader[];
}

const NO_BODY = { size: 0, isText: false, read: () => ReadableStream.from<Uint8Array>([]) };

/** Requests with the same key get their answers in turn. It is a hash, so that long URLs take no memory. */
export function keyOf(method: string, url: URL, range: string | null | undefined): string {
  const text = `${method.toUpperCase()} ${url.origin}${url.pathname}${url.search} ${range ?? ""}`;
  return createHash("sha256").update(text).digest("base64");
}

export async function hashOf(chunks: Chunks): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest("base64");
}

async function* fromBase64(chunks: Chunks): AsyncGenerator<Uint8Array> {
  let rest = "";
  for await (const chunk of chunks) {
    const digits = rest + (chunk as Buffer).toString("latin1").replace(/[=\s]+/g, "");
    const whole = digits.length - (digits.length % 4);
    rest = digits.slice(whole);
    yield Buffer.from(digits.slice(0, whole), "base64");
  }
  if (rest) yield Buffer.from(rest, "base64");
}

const headerIn = (headers: RawHeader[] | undefined, wanted: string): string | undefined =>
  headers?.find(({ name }) => name?.toLowerCase() === wanted)?.value;

function explained(path: string, error: unknown): BezelError {
  const isOurs = error instanceof BezelError;
  const problem = codeOf(error) === "ENOENT" ? "there is no such file." : `${messageOf(error)}${isOurs ? "" : "."}`;
  return new BezelError(isOurs ? error.code : "bad-argument", `Cannot replay ${path}: ${problem}`, { cause: error });
}

/** A HAR file that has been checked and indexed. Any number of replays may share it. */
export class HarArchive implements AsyncDisposable {
  readonly path: string;
  readonly origins = new Set<string>();
  /** The answers for each key, in the order in which their requests began. */
  readonly answers = new Map<string, Answer[]>();
  /** Whether bezel wrote the file, whose texts then stand for the exact bytes that were sent. */
  isExact = false;
  readonly #bodies = new Spool(tmpdir());
  readonly #heads = new Spool(tmpdir());

  static async open(path: string): Promise<HarArchive> {
    const archive = new HarArchive(path);
    try {
      await archive.#load(await openSourceFiles(resolve(path)));
      return archive;
    } catch (error) {
      await archive[Symbol.asyncDispose]();
      throw explained(path, error);
    }
  }

  private constructor(path: string) {
    this.path = path;
  }

  async headOf({ head }: Answer): Promise<Head> {
    return JSON.parse((await collect(this.#heads.read(head.start, head.end))).toString());
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([this.#bodies[Symbol.asyncDispose](), this.#heads[Symbol.asyncDispose]()]);
  }

  async #load(files: SourceFiles): Promise<void> {
    const scanner = new HarScanner(this.#bodies);
    let count = 0;
    for await (const entry of scanner.entries(files.read())) {
      if (++count > MOST_ENTRIES)
        throw new BezelError("limit", "it is over the limit of 200,000 entries. Record less, with a match.");
      await this.#add(entry, count, files);
    }
    const { name, version } = scanner.creator ?? {};
    this.isExact = name === CREATOR;
    if (this.isExact && Number(version) > FORMAT_VERSION)
      throw new BezelError("unsupported", `it is in version ${version} of bezel's format. Upgrade bezel.`);
    for (const answers of this.answers.values()) answers.sort((a, b) => a.startedAt - b.startedAt || 0);
  }

  async #add(
    { startedDateTime = "", request = {}, response = {} }: RawEntry,
    number: number,
    files: SourceFiles,
  ): Promise<void> {
    const { method, postData } = request;
    const { status, statusText, headers, content = {} } = response;
    const url = URL.parse(request.url ?? "");
    if (!url || !method || status === undefined || !Number.isInteger(status) || status > 999)
      throw badFile(`its entry ${number} lacks a whole URL, a method or a status.`);
    // DevTools also lists data: URLs, extensions' files and WebSockets.
    if (!isWeb(url) || (status > 0 && status < 200)) return;

    const isBodiless =
      method === "HEAD" || hasNoBody(status) || (status < 400 && !!headerIn(headers, "location") && status >= 300);
    const error = response._error || response._failureText;
    const failure = error || status <= 0 ? (/ERR_\w{1,64}/.exec(error ?? "")?.[0] ?? ABORTED) : undefined;
    const stored = await this.#bodyOf(content, number, files);
    const isLeftOut =
      !stored?.size &&
      !isBodiless &&
      (stored ? (content.size ?? 0) > 0 : (content.size ?? 0) !== 0 && headerIn(headers, "content-length") !== "0");
    // The parts of a form are set apart by a random boundary, so its bytes are never the same twice.
    const isForm = /^multipart\//i.test(headerIn(request.headers, "content-type") ?? "");
    const upload = postData && !isForm ? await this.#bodyOf(postData, number, files) : undefined;
    const start = this.#heads.size;
    await this.#heads.append(Buffer.from(JSON.stringify({ statusText, headers })));

    const key = keyOf(method, url, status === 206 || status === 416 ? headerIn(request.headers, "range") : undefined);
    const answers = this.answers.get(key) ?? [];
    this.answers.set(key, answers);
    this.origins.add(structuredClone(url.origin));
    answers.push({
      startedAt: Date.parse(startedDateTime),
      status,
      // Chromium reports a response without a body as aborted. The name is copied, so that it keeps no chunk alive.
      failure: isBodiless && status > 0 ? undefined : structuredClone(failure),
      upload: upload?.size ? await hashOf(upload.read()) : undefined,
      head: { start, end: this.#heads.size },
      body: isLeftOut ? undefined : (stored ?? NO_BODY),
    });
  }

  async #bodyOf({ text, encoding, _file }: RawBody, number: number, files: SourceFiles): Promise<Answer["body"]> {
    if (_file) return { ...(await files.attachment(structuredClone(_file))), isText: true };
    if (!text) return undefined;
    const read = (): Chunks => this.#bodies.read(text.start, text.end);
    if (!encoding || /^utf-?8$/i.test(encoding)) return { size: text.end - text.start, read, isText: true };
    if (encoding.toLowerCase() !== "base64" || Number.isNaN(text.digits))
      throw badFile(`its entry ${number} has a body that is neither plain text nor valid base64.`);
    return { size: Math.floor((text.digits * 3) / 4), read: () => fromBase64(read()), isText: false };
  }
}
