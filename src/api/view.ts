import type { ProtocolMapping } from "devtools-protocol/types/protocol-mapping.js";
import type { HeadersInit, Rect, Registration } from "./common.ts";
import type { Context } from "./context.ts";
import type { ChooseFilesOptions, Download } from "./downloads.ts";
import type { Handlers, Notifications } from "./handlers.ts";
import type { Input } from "./input.ts";
import type { Paint, PaintSource } from "./paint.ts";

export type WindowState = "normal" | "minimized" | "maximized" | "fullscreen";

export interface ViewOptions {
  /** The page's width in CSS pixels. Default 1280. */
  width?: number;
  /** The page's height in CSS pixels. Default 720. */
  height?: number;
  /** The window's place on the screen. */
  x?: number;
  y?: number;
  state?: WindowState;
  /** Aborting it closes the view without asking anyone. */
  signal?: AbortSignal;
  /** In place before the first request. Popups inherit them. */
  handlers?: Handlers;
  /** Off-screen: device pixels for each CSS pixel. Default 1. */
  scale?: number;
  /** Off-screen: a page with no background of its own is see-through, not white. */
  transparent?: boolean;
  /** Off-screen: the most pictures a second for `onPaint`. Default 60. */
  frameRate?: number;
  /** Off-screen: the order of a pixel's bytes. Default "bgra". */
  pixelFormat?: "bgra" | "rgba";
}

export interface LoadOptions {
  /** Default: POST if there is a body, else GET. */
  method?: string;
  body?: string | Uint8Array | URLSearchParams;
  /** Set on the first request, beside Chromium's own. */
  headers?: HeadersInit;
  /** Aborting it stops the load, which rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface ScreenshotOptions {
  /** Also writes the picture to this file. */
  path?: string;
  /** Default: by the extension of `path`, else "png". */
  type?: "png" | "jpeg" | "webp";
  /** The whole document, not only what is in view. */
  fullPage?: boolean;
  /** A part of the document, in CSS pixels. */
  clip?: Rect;
}

export interface PdfOptions {
  /** Also writes the PDF to this file. */
  path?: string;
  /** "A0" to "A6", "Letter", "Legal", "Tabloid", or a size such as "80mm 200mm". Default: the page's `@page` size, else Letter. */
  paper?: string;
  landscape?: boolean;
  /** Prints background colours and images. Default true. */
  background?: boolean;
  /** CSS lengths in px, pt, in, cm or mm; a string takes one to four, as CSS does. Default "1cm". */
  margin?: string | Partial<Record<"top" | "right" | "bottom" | "left", string>>;
  /** Such as "1-3, 7". Default: all. */
  pages?: string;
  /** HTML for the top of each sheet. Elements of class pageNumber, totalPages, title, url and date are filled in. */
  header?: string;
  /** As `header`, for the bottom. */
  footer?: string;
}

/** A page's DevTools session. */
export interface Cdp {
  send<M extends keyof ProtocolMapping.Commands>(
    method: M,
    ...params: ProtocolMapping.Commands[M]["paramsType"]
  ): Promise<ProtocolMapping.Commands[M]["returnType"]>;
  on<E extends keyof ProtocolMapping.Events>(
    event: E,
    listener: (...params: ProtocolMapping.Events[E]) => void,
  ): Registration;
}

/** One window, or one off-screen surface. */
export interface View extends AsyncDisposable {
  readonly id: string;
  readonly context: Context;
  /** The view whose page opened this one, even if the pages cannot reach each other. */
  readonly opener: View | undefined;
  readonly url: string;
  readonly title: string;
  readonly mainFrame: Frame;
  /** Every frame, each parent before its children. */
  readonly frames: readonly Frame[];
  /** Adds handlers for this view alone. */
  use(handlers: Handlers): Registration;
  /** The next notification of one kind. Call it before doing what causes that. */
  when<K extends keyof Notifications>(
    name: K,
    options?: { signal?: AbortSignal },
  ): Promise<Parameters<Required<Notifications>[K]>[0]>;

  /** Resolves after the load event, whatever the HTTP status. Rejects with `load-failed`. */
  load(url: string, options?: LoadOptions): Promise<{ url: string; status: number }>;
  /** Shows `html` as though `url` had sent it, so that it has that origin and base. */
  loadHtml(html: string, url?: string): Promise<void>;
  /** Resolves after the load event. */
  reload(options?: { ignoreCache?: boolean }): Promise<void>;
  stop(): Promise<void>;
  /** `back` and `forward` resolve after the load, or to false if there is nowhere to go. */
  readonly history: {
    back(): Promise<boolean>;
    forward(): Promise<boolean>;
    entries(): Promise<{ url: string; title: string; current: boolean }[]>;
  };

  /** Runs a script in the main frame. */
  evaluate: Frame["evaluate"];
  postMessage: Frame["postMessage"];
  screenshot(options?: ScreenshotOptions): Promise<Uint8Array>;
  pdf(options?: PdfOptions): Promise<Uint8Array>;
  /** Opens the print dialog. It needs a window. */
  print(): Promise<void>;
  /** Highlights all matches and goes to the next. `active` counts from 1, and is 0 if there is none. */
  find(text: string, options?: { backward?: boolean; matchCase?: boolean }): Promise<{ count: number; active: number }>;
  stopFinding(): Promise<void>;
  /** From 0.25 to 5. It lasts through navigations. */
  setZoom(factor: number): Promise<void>;
  /** Downloads `url`, by default this view's own document, through `onBeforeDownload`. Resolves once the server has answered. */
  download(url?: string): Promise<Download>;
  /** Asks the person for real paths, in the save dialog's file browser. Undefined if they cancel. */
  chooseFiles(options: ChooseFilesOptions): Promise<string[] | undefined>;
  /** A message box over the page. Resolves to the button pressed, or undefined if it is dismissed. */
  ask(message: string, buttons: string[]): Promise<string | undefined>;
  /** It needs a window. */
  openDevTools(): Promise<void>;
  readonly input: Input;
  /** An off-screen view keeps its bounds, and has no state to change. */
  readonly window: {
    bounds(): Promise<Rect>;
    setBounds(bounds: Partial<Rect>): Promise<void>;
    setState(state: WindowState): Promise<void>;
  };
  /** Sets the size of the page. `scale` is for off-screen views. */
  resize(width: number, height: number, scale?: number): Promise<void>;
  focus(focused?: boolean): Promise<void>;
  /** Off-screen: a copy of the present picture. When stepped, it first advances the page by `elapsed` milliseconds. */
  paint(elapsed?: number): Promise<Paint>;
  /** Undefined in a window. */
  readonly paintSource: PaintSource | undefined;
  /** The raw DevTools session, typed by the `devtools-protocol` package. */
  readonly cdp: Cdp;

  /** Resolves to false if the page or `onCloseRequest` refused. `force` asks nobody. */
  close(options?: { force?: boolean }): Promise<boolean>;
  readonly closed: Promise<void>;
}

export interface Frame {
  readonly view: View;
  readonly parent: Frame | undefined;
  readonly name: string;
  readonly url: string;
  /** Calls a function in the page and awaits its result. Dates, Maps, Sets, BigInts, binary data and cycles survive, and functions become callbacks. */
  evaluate<A extends unknown[], R>(script: (...args: A) => R, ...args: A): Promise<Awaited<R>>;
  /** Runs a script in the page and awaits the value of its last expression. */
  evaluate<R = unknown>(script: string): Promise<R>;
  /** The page hears it with `bezel.on(name, listener)`. Resolves once its listeners have run. */
  postMessage(name: string, data?: unknown): Promise<void>;
  /** The document's HTML, as it is now. */
  source(): Promise<string>;
  /** The text that the document shows. */
  text(): Promise<string>;
}
