import type { Awaitable, HeadersInit } from "./common.ts";

/**
 * Answers requests under a prefix. `undefined` passes the request to the next provider, and "stop" skips the rest.
 * `request.url` is the whole URL, so a router under a sub-path needs its base path.
 */
export type Provider = (request: Request, mount: Mount) => Awaitable<Response | undefined | "stop">;

/** A mount tells a provider about the place where it is served. */
export interface Mount {
  /** The decoded path below the prefix, after the URL filter, with no leading slash. */
  path: string;
  /** The media type for a file name, by the context's `mimeTypeResolver` and then by its extension. */
  mimeType(path: string): string;
  /** Sends a request to the real network, past every provider. It follows no redirect and decodes nothing. */
  network(request: Request): Promise<Response>;
}

export interface ServeOptions {
  /** Providers with a lower number are asked first, and equal ones in the order added. Default 0. */
  order?: number;
  /** A name for `unserve`. Several providers may share it. */
  id?: string;
  /** Sends a request that no provider answers to the real network. By default such a request gets a 404. */
  fallThrough?: boolean;
  /** Origins, beside the app's own, that may send unsafe methods or open WebSockets here. */
  allowOrigins?: readonly string[] | "all";
}

export interface FileOptions {
  /** The file that stands for a folder. Default "index.html". */
  index?: string;
  /** Answers a navigation to a missing path with the top index file. */
  spa?: boolean;
  /**
   * Serves files and folders whose names begin with a dot, such as `.env`. By default `directory` and `archive` hide all
   * of them but `.well-known`, and `embedded` serves what it was given.
   */
  dotFiles?: boolean;
  /** These headers are set on every file's response. */
  headers?: HeadersInit;
}

export interface SeekableSource {
  size: number;
  type?: string;
  modified?: Date;
  /** Returns the bytes from `start` up to, and not including, `end`. */
  read(start: number, end: number): ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;
}

/** A string is a pattern for the whole URL, in which `*` matches anything. The query is ignored unless the pattern has one. */
export type UrlMatch = string | RegExp | ((url: URL) => boolean);

/**
 * A filter receives a decoded response. It returns a transform for the body, another response, or nothing to leave the
 * response as it is.
 */
export type ResponseFilter = (
  response: Response,
  request: Request,
) => Awaitable<TransformStream<Uint8Array, Uint8Array> | Response | undefined>;

export interface SocketDetails {
  /** The WebSocket's URL, which begins with ws or wss. */
  readonly url: string;
  /** The end that sent the message. A worker counts as the page. */
  readonly from: "page" | "server";
}

/**
 * A socket filter receives each whole message: text as a string, and binary data as a Uint8Array. It returns another
 * message, `{ drop: true }`, or nothing to let the message pass.
 */
export type SocketFilter = (
  message: string | Uint8Array,
  details: SocketDetails,
) => Awaitable<string | Uint8Array | { drop: true } | undefined>;

export interface DecodeOptions {
  /** Decoders for more content codings, by name. They take precedence over the built-in ones. */
  decoders?: Record<string, () => TransformStream<Uint8Array, Uint8Array>>;
  /** SDCH dictionaries, each as a whole file with its header lines. */
  sdchDictionaries?: readonly Uint8Array[];
}
