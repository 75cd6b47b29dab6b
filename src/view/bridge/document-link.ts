import type { Frame } from "../../api/view.ts";
import { promised } from "../../base/async.ts";
import { check } from "../../base/check.ts";
import { ignore } from "../../base/errors.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { dispose, Scope } from "../../base/scope.ts";
import { Topic } from "../../base/topic.ts";
import type { Realm } from "../../cdp/realms.ts";
import type { BulkSockets } from "../../net/gateway/bulk-sockets.ts";
import { batched } from "../../rpc/batches.ts";
import { MESSAGE } from "../../rpc/bridge-settings.ts";
import type { Peer } from "../../rpc/peer.ts";
import type { Callback } from "../../rpc/values.ts";
import { LINE } from "../../rpc/wire.ts";
import { type Exposure, type Exposures, methodOf } from "./exposures.ts";
import { Link, type LinkOptions } from "./link.ts";
import { accessorOf } from "./properties.ts";

/** The last calls of a document are awaited for this many milliseconds after it has gone. */
const LAST_CALLS_WAIT = 5000;
const CHANNEL_NAME = /^bezel-[\d-]{7,50}$/;

export interface DocumentLink {
  readonly peer: Peer;
  callInOrder: Link["callInOrder"];
  receive(line: string): void;
}

export interface LinkedDocument extends Pick<LinkOptions, "openSocket"> {
  realm: Realm;
  frame: Frame;
  receiver: string;
  exposures: Exposures;
  handlers: HandlerStack;
  sockets: BulkSockets;
  blocked(): () => void;
  /** Finds what the document may call, in place of the exposed objects. */
  find?(name: string): Callback;
}

/**
 * Serves one document's calls. Each call is checked against the origin that Chromium reports, which the page cannot
 * forge.
 */
export function linkDocument({
  realm,
  frame,
  receiver,
  exposures,
  handlers,
  sockets,
  blocked,
  openSocket,
  find: findOwn,
}: LinkedDocument): DocumentLink {
  const made = new WeakMap<Exposure, object>();
  /** This is disposed when no more calls can come. */
  const untilOver = new Scope();
  /** Blocking calls overtake the others, so only the ids of each kind come in order. */
  const lastIds = { blocking: 0, other: 0 };
  let mayRepeat = false;
  let hasLeftByPipe = false;
  let wantsRelay = false;
  let isRelayed = false;
  let listeners = handlers;

  function objectOf(exposure: Exposure): object {
    if (typeof exposure.object !== "function") return exposure.object;
    const known = made.get(exposure);
    if (known) return known;
    const object: Partial<Disposable> = exposure.object(frame);
    check(
      typeof object === "object" && object !== null && !(object instanceof Promise),
      `What the factory of ${exposure.name} returns`,
      "an object",
      object,
    );
    made.set(exposure, object);
    untilOver.defer(() => void promised(() => object[Symbol.dispose]?.()).catch(handlers.report));
    return object;
  }

  function find(target: string): Callback {
    if (target === MESSAGE && exposures.hasBridge(realm.origin)) {
      return (name, data) => {
        if (typeof name !== "string") throw new TypeError("A message's name must be a string.");
        void listeners.notify("onMessage", { frame, name, data });
      };
    }
    const [, name = "", separator, member = ""] = /^([^.:]*)([.:])(.*)$/s.exec(target) ?? [];
    const exposure = exposures.get(name);
    const object = exposure && exposures.admits(exposure, realm.origin) ? objectOf(exposure) : undefined;
    if (object && separator === ":" && exposure?.properties.includes(member)) return accessorOf(object, member);
    const method = object && separator === "." && methodOf(object, member);
    if (!method) throw new TypeError(`${target.slice(0, 200)} is not a method that is exposed to ${realm.origin}.`);
    return (...args) => Reflect.apply(method, object, args);
  }

  function isRepeat(id: number, blocking: boolean): boolean {
    const kind = blocking ? "blocking" : "other";
    if ((mayRepeat || hasLeftByPipe) && id <= lastIds[kind]) return true;
    lastIds[kind] = id;
    return false;
  }

  /** The relayed calls get a link of their own, which outlives the realm and answers nobody. */
  function expectLastCalls(channel: string): void {
    if (wantsRelay || !CHANNEL_NAME.test(channel) || !/^(https?|file):/.test(realm.origin)) return;
    wantsRelay = true;
    const over = new Topic();
    untilOver.defer(() => over.emit());
    const lingering = { origin: realm.origin, ended: over, failure: () => realm.failure() };
    const relayed = new Link({ ...shared, realm: lingering, write: ignore });
    const unmuted = handlers.unmutedCopy(untilOver);
    const receive = (line: string): void => {
      mayRepeat = true;
      // A message may come after its view has closed.
      listeners = unmuted;
      relayed.receive(line);
    };
    const setRelayed = (isNow: boolean): void => {
      isRelayed = isNow;
      if (!isRelayed && !realm.alive) dispose(untilOver);
    };
    untilOver.add(
      exposures.departures.add({ realm, frame, handlers, channel, receive, setRelayed, hasOwnCalls: !!findOwn }),
    );
  }

  const functionDeclaration = `function (line) { ${receiver}(line) }`;
  const write = batched((line) => realm.tell({ functionDeclaration, arguments: [{ value: line }] }));
  const shared = { sockets, find: findOwn ?? find, isRepeat, report: handlers.report };
  const link = new Link({ ...shared, realm, write, blocked, openSocket });
  realm.ended.on(() => {
    const { state } = realm.session;
    // If the pipe has carried the departure and is still open, it has carried the calls too.
    if (!isRelayed || state === "crashed" || (hasLeftByPipe && state === "open")) return dispose(untilOver);
    const timer = setTimeout(() => dispose(untilOver), LAST_CALLS_WAIT);
    untilOver.defer(() => clearTimeout(timer));
  });
  return {
    peer: link.peer,
    callInOrder: (name, args) => link.callInOrder(name, args),
    receive(line) {
      if (line[0] === LINE.wantRelay) expectLastCalls(line.slice(1));
      else if (line === LINE.departing) hasLeftByPipe = true;
      else link.receive(line);
    },
  };
}
