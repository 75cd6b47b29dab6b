import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { networkInterfaces } from "node:os";

/** This address is set aside for documentation, so it takes the default route. */
const ANY_PUBLIC_ADDRESS = "203.0.113.1";

/** Resolves to a name's IPv4 address, or to null. */
export function addressOf(hostname: string): Promise<string | null> {
  return lookup(hostname, { family: 4 }).then(
    ({ address }) => address ?? null,
    () => null,
  );
}

/** Resolves to this machine's IPv4 address. Connecting a UDP socket chooses the interface, and sends nothing. */
export async function ownAddress(): Promise<string> {
  const socket = createSocket("udp4");
  try {
    socket.connect(9, ANY_PUBLIC_ADDRESS);
    await once(socket, "connect");
    return socket.address().address;
  } catch {
    // A network that is left only through its proxy may have no default route.
    const all = Object.values(networkInterfaces()).flat();
    return all.find((each) => each?.family === "IPv4" && !each.internal)?.address ?? "127.0.0.1";
  } finally {
    socket.close();
  }
}
