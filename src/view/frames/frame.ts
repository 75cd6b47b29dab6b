import type { Frame, View } from "../../api/view.ts";
import { Topic } from "../../base/topic.ts";

/** How the program's scripts and messages reach a frame. The frame's view provides it. */
export interface FrameScripting {
  readonly view: View;
  evaluate(frame: PageFrame, script: unknown, args: unknown[]): Promise<unknown>;
  postMessage(frame: PageFrame, name: string, data: unknown): Promise<void>;
}

/** One frame of a page. `FrameTree` keeps its name, URL and type up to date. */
export class PageFrame implements Frame {
  readonly id: string;
  readonly parent: PageFrame | undefined;
  readonly detached = new Topic();
  name = "";
  url = "about:blank";
  mimeType = "text/html";
  readonly #scripting: FrameScripting;

  constructor(scripting: FrameScripting, id: string, parent: PageFrame | undefined) {
    this.#scripting = scripting;
    this.id = id;
    this.parent = parent;
  }

  get view(): View {
    return this.#scripting.view;
  }

  evaluate<A extends unknown[], R>(script: (...args: A) => R, ...args: A): Promise<Awaited<R>>;
  evaluate<R = unknown>(script: string): Promise<R>;
  evaluate(script: unknown, ...args: unknown[]): Promise<unknown> {
    return this.#scripting.evaluate(this, script, args);
  }

  postMessage(name: string, data?: unknown): Promise<void> {
    return this.#scripting.postMessage(this, name, data);
  }

  source(): Promise<string> {
    return this.evaluate(
      "[...document.childNodes].map((node) => node.outerHTML ?? new XMLSerializer().serializeToString(node)).join('')",
    );
  }

  text(): Promise<string> {
    return this.evaluate("(document.body?.innerText ?? document.documentElement?.textContent ?? '')");
  }
}
