import { randomBytes, type X509Certificate } from "node:crypto";
import { KiB } from "../../base/limits.ts";

const TLS_1_2 = [3, 3];
const RECORD = { alert: 21, handshake: 22 };
const MESSAGE = { serverHello: 2, certificate: 11, serverKeyExchange: 12, serverHelloDone: 14 };
const LONGEST_RECORD = 16 * KiB;
/** These are ECDHE with AES-128-GCM, and a signature over SHA-256, for each kind of key. */
const ALGORITHMS = {
  rsa: { cipherSuite: [0xc0, 0x2f], signature: [4, 1] },
  ec: { cipherSuite: [0xc0, 0x2b], signature: [4, 3] },
};
/** The extensions "renegotiation_info" and "extended_master_secret", both empty. */
const EXTENSIONS = [0xff, 1, 0, 1, 0, 0, 23, 0, 0];
const NAMED_CURVE_X25519 = [3, 0, 29];

/** The fatal alert "decrypt_error", with which a client answers a wrong signature. */
export const WRONG_SIGNATURE = Buffer.from([RECORD.alert, ...TLS_1_2, 0, 2, 2, 51]);

type Bytes = Uint8Array | number[];

const join = (...parts: Bytes[]): Buffer => Buffer.concat(parts.map((part) => Uint8Array.from(part)));

/** Puts the length of the content before it, in this many bytes. */
function vector(lengthBytes: number, ...parts: Bytes[]): Buffer {
  const content = join(...parts);
  const length = Buffer.alloc(lengthBytes);
  length.writeUIntBE(content.length, 0, lengthBytes);
  return join(length, content);
}

const message = (type: number, ...parts: Bytes[]): Buffer => join([type], vector(3, ...parts));

/**
 * Returns the first flight of a TLS 1.2 server (RFC 5246) that presents this chain, with a wrong signature. Node's TLS
 * cannot send it, because it refuses a certificate whose key it does not have.
 */
export function flightPresenting(chain: readonly X509Certificate[]): Buffer {
  const { cipherSuite, signature } = chain[0]?.publicKey.asymmetricKeyType === "ec" ? ALGORITHMS.ec : ALGORITHMS.rsa;
  const [noSession, noCompression] = [vector(1), [0]];
  const messages = join(
    message(
      MESSAGE.serverHello,
      TLS_1_2,
      randomBytes(32),
      noSession,
      cipherSuite,
      noCompression,
      vector(2, EXTENSIONS),
    ),
    message(MESSAGE.certificate, vector(3, ...chain.map(({ raw }) => vector(3, raw)))),
    message(MESSAGE.serverKeyExchange, NAMED_CURVE_X25519, vector(1, randomBytes(32)), signature, vector(2, [0])),
    message(MESSAGE.serverHelloDone),
  );
  const records: Buffer[] = [];
  for (let at = 0; at < messages.length; at += LONGEST_RECORD)
    records.push(join([RECORD.handshake], TLS_1_2, vector(2, messages.subarray(at, at + LONGEST_RECORD))));
  return join(...records);
}
