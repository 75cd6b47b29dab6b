import type { Reply } from "../../http/response.ts";
import type { ChromiumDownload } from "./arrival/chromium-download.ts";

/** A download that has arrived: what is known of it, and where its bytes can be had. It has either `chromium` or `reply`. */
export interface Offer {
  url: string;
  name: string;
  headers: Headers;
  /** The download that Chromium is receiving, if a page started it. */
  chromium?: ChromiumDownload;
  /** A response whose body is still to be read, with its content encoding in place, if the program started it. */
  reply?: Reply;
  /** Asks the server again. Only a GET has it. */
  again?: ((headers: Record<string, string>, signal: AbortSignal) => Promise<Reply>) | undefined;
  /** The gateway's verdict on the content coding of what Chromium receives, if the gateway could see those bytes. */
  codingVerdict?: Promise<unknown> | undefined;
  /** Returns what the gateway knows of a failure. */
  cause?(): string | undefined;
}
