import { MiB } from "../base/limits.ts";
import type { Session } from "./session.ts";

/** The bytes behind a DevTools stream handle, which is closed afterwards. */
export async function* readProtocolStream(session: Session, handle: string): AsyncGenerator<Uint8Array> {
  try {
    for (let ended = false; !ended; ) {
      const { data, base64Encoded, eof } = await session.send("IO.read", { handle, size: MiB });
      if (data) yield Buffer.from(data, base64Encoded ? "base64" : "utf8");
      ended = eof;
    }
  } finally {
    session.tell("IO.close", { handle });
  }
}
