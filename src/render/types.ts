import type { CookieJar, LaunchOptions, PdfOptions } from "../index.ts";

/** A job is plain data, so that it can be sent through a queue. Nothing passes from one job to another. */
export interface RenderJob {
  /** An https or http URL, or a small site that starts at index.html: its files, or a folder on this machine. */
  source: { url: string } | { files: Record<string, string | Uint8Array> } | { folder: string };
  output: "pdf" | "png" | "jpeg" | "webp";
  width?: number;
  height?: number;
  scale?: number;
  fullPage?: boolean;
  /** A picture shows only the first element that this CSS selector matches. */
  selector?: string;
  /** The quality of a JPEG or WebP, from 0 to 100. Default 90. */
  quality?: number;
  /** A PNG, WebP or PDF is transparent, not white, where the page has no background of its own. */
  transparent?: boolean;
  pdf?: Omit<PdfOptions, "path">;
  /** A PDF has one sheet, which is as long as the document. */
  singleSheet?: boolean;
  /** The page's own `@page` rules win over these options of `pdf`, which then serve as defaults. */
  preferCss?: ("paper" | "margin")[];
  /** A style sheet that is added to the page once it has loaded. */
  css?: string;
  /** These headers are sent to the origin of the source's URL, and to no other. */
  headers?: Record<string, string>;
  /** Each of these headers is sent with the requests whose URL matches its `pattern`, a regular expression. */
  scopedHeaders?: { name: string; value: string; pattern: string; ignoreCase?: boolean }[];
  userAgent?: string;
  /** A cookie is sent to the origin of its `url`, which is by default the source's. One with a `domain` goes to all of that. */
  cookies?: Parameters<CookieJar["set"]>[0][];
  /** The CSS media type. Default: "print" for a PDF, and "screen" for a picture. */
  media?: "print" | "screen";
  /** What `prefers-color-scheme` matches. Default "light". */
  colorScheme?: "light" | "dark";
  /** Values for other media features, such as `{ "prefers-reduced-motion": "reduce" }`. */
  mediaFeatures?: Record<string, string>;
  /** A time zone, such as "Europe/Zurich". Default: the machine's. */
  timezone?: string;
  /** A language tag, for Accept-Language, `navigator.language` and `Intl`. */
  locale?: string;
  /** With `false` the page runs no script. */
  scripts?: boolean;
  /**
   * An expression that is evaluated in the page before the capture. A promise is awaited, and a condition is tried until
   * it is true. Fonts and images are always awaited.
   */
  ready?: string;
  /** Also waits until an element that matches this CSS selector is shown. */
  readySelector?: string;
  /** The page gets this many more milliseconds once `ready` and `readySelector` hold. */
  waitAfterReady?: number;
  /** Also waits until no request has been under way for this many milliseconds. */
  networkIdle?: number;
  /** The network counts as idle with this many requests still under way. Default 0. */
  idleRequests?: number;
  /** The page gets this many milliseconds after its load event. They count towards `timeout`. */
  wait?: number;
  /** Whatever would be a warning fails the job: a failed request, a missing font or image, or an uncaught error. */
  strict?: boolean;
  /** A page whose server answers with a status of 400 or more is rendered, where it would fail the job. */
  allowErrorStatus?: boolean;
  /**
   * The time limit in milliseconds. It counts from when the job begins, not while it waits for other jobs. Default
   * 30,000.
   */
  timeout?: number;
  /**
   * Whose job this is, such as a customer's id, in 1 to 256 characters. Jobs with the same tenant may use the same
   * process, cleared between them, which is faster. They never share one with another tenant, or with a job that has none.
   */
  tenant?: string;
}

export interface Renderer extends AsyncDisposable {
  /** `onWarning` is told what may be wrong with the document, before the result is. By default that is printed to stderr. */
  render(job: RenderJob, options?: { signal?: AbortSignal; onWarning?(message: string): unknown }): Promise<Uint8Array>;
  /** Closes the renderer. Jobs that are not finished reject with `closed`. */
  close(): Promise<void>;
}

export interface RendererOptions {
  /** How many jobs run at once in this process. Default: the number of cores. */
  concurrency?: number;
  /**
   * "context", the default, trusts no page. "document" is faster, and is for your own pages: each job has a new
   * document and empty storage, in a process that is used again.
   */
  isolation?: "context" | "document";
  /**
   * A folder of fonts, styles and libraries that every job with `files` or a `folder` can load as though they were its
   * own. It is read once, at the start. A job's own file comes first, then the client's asset, and then the worker's.
   */
  assets?: string;
  /**
   * A Redis URL. Jobs then go to `bezel worker` processes, which use their own settings in place of `concurrency`,
   * `isolation` and `launch`. Give `urls` to them.
   */
  queue?: string;
  /** The options for launching the browser. Here `localNetwork` defaults to "block". */
  launch?: LaunchOptions;
  /** Lets a job's `files`, which are served over https, load http resources as files on a disk do. */
  mixedContent?: boolean;
  /** Which URLs pages may load, in frames, redirects, workers and WebSockets too. No job can change this. */
  urls?: {
    /** If there are any, a URL must match one. It may then lead to any address, even a private one. */
    allow?: readonly RegExp[];
    /** A URL that matches one of these is refused, whatever else it matches. */
    deny?: readonly RegExp[];
    /** "block" refuses the addresses of the public Internet. */
    publicNetwork?: "allow" | "block";
  };
}

export interface WorkerOptions extends RendererOptions {
  queue: string;
  /** Receives a line when a job begins or ends, when the worker pauses or resumes, and when Redis reports an error. */
  log?(line: string): void;
}
