import { asBuffer } from "../../base/bytes.ts";
import { MiB } from "../../base/limits.ts";
import { pathOf } from "../../documents/served.ts";
import { typeByExtension } from "../../http/media-type.ts";
import { embedded, type Provider } from "../../index.ts";
import { type Files, SITE } from "../job.ts";

/** Above this size the gateway is the faster way, although Chromium must first connect to it. */
const LARGEST_FOR_PIPE = MiB;
/**
 * A tab may keep these kinds of file from its last job, if their ETag, a digest of the bytes, is the same. A style sheet
 * that is kept would bring along the pictures that it had then.
 */
const KEPT_TYPES = ["script", "font"];
const KEPT_NAME = /\.(m?js|woff2?|[ot]tf)$/i;
/** A tenant's tab gets such a file only once through the pipe, but in each job through the gateway, so it counts this much. */
const SHARE_OF_KEPT = 1 / 8;

export function fitsPipe(files: Files, tenant: string | undefined): boolean {
  const shareOf = (name: string): number => (tenant !== undefined && KEPT_NAME.test(name) ? SHARE_OF_KEPT : 1);
  return Object.entries(files).reduce((sum, [name, { length }]) => sum + length * shareOf(name), 0) <= LARGEST_FOR_PIPE;
}

/** A job's files, and the cheapest way to bring them to the page. */
export class JobFiles {
  readonly provider: Provider;
  /**
   * Whether the files go through the gateway, as any served site does, and not through the DevTools pipe. Only a served
   * site has the `bezel` global.
   */
  readonly needsGateway: boolean;
  /** Whether the page is likely to make requests of the network. A wrong guess costs only time. */
  readonly namesOtherSites: boolean;
  /** The start page, if it is text that can be written into a document. */
  readonly html: string | undefined;

  constructor(files: Files, tenant: string | undefined) {
    const contents = Object.values(files);
    const mention = (text: string): boolean =>
      contents.some((data) => (typeof data === "string" ? data : asBuffer(data)).includes(text));
    const start = files["index.html"];
    this.provider = embedded(files);
    this.needsGateway = !fitsPipe(files, tenant) || mention("bezel");
    this.namesOtherSites = !this.needsGateway && mention("://");
    this.html = typeof start === "string" && !this.needsGateway ? start.replace(/^\uFEFF/, "") : undefined;
  }

  /** Answers a request for one of the files, and returns undefined for any other request. */
  async answer({
    url,
    method,
    headers,
    resourceType,
  }: Request & { resourceType: string }): Promise<Response | undefined> {
    if (this.needsGateway || !url.startsWith(SITE)) return undefined;
    // The last job may have had other files under the same names, so a date proves nothing.
    const isHeeded = ([name]: [string, string]): boolean =>
      name === "if-none-match" ? KEPT_TYPES.includes(resourceType) : !name.startsWith("if-");
    const request = new Request(url, { method, headers: [...headers].filter(isHeeded) });
    // Chromium adds these headers only after it has paused a request, and a provider checks a file's text by them.
    request.headers.set("sec-fetch-dest", resourceType);
    request.headers.set("sec-fetch-mode", "no-cors");
    const response = await this.provider(request, { path: pathOf(url), mimeType: typeByExtension, network: fetch });
    return response instanceof Response ? response : new Response("Not found", { status: 404 });
  }
}
