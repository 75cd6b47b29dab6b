import type { Socket } from "node:net";
import type { SendOptions } from "../../http/client.ts";
import type { Incoming } from "../../http/request.ts";
import type { Reply } from "../../http/response.ts";

/** Where a request goes, and how a connection to that place is made. */
export interface Connector extends Pick<SendOptions, "target" | "headers"> {
  /** Requests with the same route may share a connection. */
  readonly route: string;
  open(): Promise<Socket>;
  /** Rejects if the request may not be sent on this connection, whether it is new or reused. */
  admit?(socket: Socket): Promise<void>;
}

/** Carries requests to servers in one version of HTTP, and owns the connections that it opens for them. */
export interface Transport {
  send(request: Incoming, connector: Connector): Promise<Reply>;
  close(): void;
}
