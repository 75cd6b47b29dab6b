import type { HandlerStack } from "../../base/handler-stack.ts";
import type { ViewServices } from "../services.ts";

/** What a print needs beside its page. The date in a header takes its locale and time zone from the page itself. */
export interface PrintServices extends Pick<ViewServices, "openPrivateView"> {
  /** The handlers of the printed view, which also decide the requests of its header and footer. */
  readonly handlers: HandlerStack;
  /** The address that a page stands for when it was written into a blank document. A header finds its files there. */
  readonly blankAddress?: string | undefined;
  /** Is told of whatever may make the document wrong, in a whole sentence. */
  warn?(message: string): void;
}
