import { allows, type BridgeSettings } from "../bridge-settings.ts";

type Install = (settings: BridgeSettings, write: (line: string) => void, origin: string) => void;

/** Runs in every document. One of another origin is left with no trace of the bridge, whose code it does not even run. */
export default function gate(settings: BridgeSettings, loadBridge: () => Install): void {
  const world = globalThis as unknown as Record<string, (line: string) => void>;
  const write = world[settings.binding];
  delete world[settings.binding];
  // A page that is already open could have replaced `origin`. This decides only what it sees: the host judges each call.
  const isHonest = origin === location.origin || !location.protocol.startsWith("http");
  const own = isHonest ? origin : "null";
  if (write && (allows(settings.origins, own) || Object.hasOwn(world, settings.door)))
    loadBridge()(settings, write, own);
}
