import { asBuffer } from "../../base/bytes.ts";
import { MiB } from "../../base/limits.ts";
import { pathOf } from "../../documents/served.ts";
import { typeByExtension } from "../../http/media-type.ts";
import { embedded, type Provider } from "../../index.ts";
import { type Files, SITE } from "../job.ts";

/** Above this size the gateway is the faster way, although Chromium must first connect to it. */
const LARGEST_FOR_PIPE = MiB;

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

  constructor(files: Files) {
    const contents = Object.values(files);
    const mention = (text: string): boolean =>
      contents.some((data) => (typeof data === "string" ? data : asBuffer(data)).includes(text));
    const start = files["index.html"];
    this.provider = embedded(files);
    this.needsGateway = contents.reduce((sum, { length }) => sum + length, 0) > LARGEST_FOR_PIPE || mention("bezel");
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
    // The next job has other files under the same names, so nothing may be revalidated.
    const request = new Request(url, { method, headers: [...headers].filter(([name]) => !name.startsWith("if-")) });
    // Chromium adds these headers only after it has paused a request, and a provider checks a file's text by them.
    request.headers.set("sec-fetch-dest", resourceType);
    request.headers.set("sec-fetch-mode", "no-cors");
    const response = await this.provider(request, { path: pathOf(url), mimeType: typeByExtension, network: fetch });
    return response instanceof Response ? response : new Response("Not found", { status: 404 });
  }
}
