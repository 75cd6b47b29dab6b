import { isUtf8 } from "node:buffer";
import { createCipheriv, createDecipheriv, pbkdf2Sync, randomBytes } from "node:crypto";
import { Queue } from "../../base/async.ts";
import { attempt } from "../../base/attempt.ts";
import { BezelError, ignore } from "../../base/errors.ts";
import type { App } from "../../index.ts";
import { platform } from "../../platform/current.ts";

const KEY_NAME = "safeStorage key";
/** Three letters name the format. In ours, the nonce, AES-256-GCM's output and its tag follow. */
const OWN_FORMAT = "bz1";
const [NONCE, TAG] = [12, 16];
/** Electron on Linux writes these two. The first has a password that is the same everywhere, and so protects nothing. */
const [UNGUARDED_FORMAT, KEY_RING_FORMAT, KNOWN_PASSWORD] = ["v10", "v11", "peanuts"];

const chromiumCipher = (password: string) =>
  ["aes-128-cbc", pbkdf2Sync(password, "saltysalt", 1, 16, "sha1"), " ".repeat(16)] as const;

const through = (cipher: { update(bytes: Buffer): Buffer; final(): Buffer }, bytes: Buffer): Buffer =>
  Buffer.concat([cipher.update(bytes), cipher.final()]);

function refusal(reason: string): BezelError {
  return new BezelError("bad-argument", `safeStorage cannot decrypt this: ${reason}.`);
}

/** Encrypts with a key in the user's key ring, and also reads what Electron has encrypted for the same app. */
export class Cipher {
  readonly #app: App;
  readonly #appName: string;
  readonly #inOrder = new Queue();
  #key: Buffer | undefined;

  constructor(app: App, appName: string) {
    this.#app = app;
    this.#appName = appName;
  }

  async isAvailable(allowsPlainText: boolean): Promise<boolean> {
    return (await this.#isUnguarded(allowsPlainText)) || !!(await this.#readKey(true).catch(ignore));
  }

  async encrypt(text: string, allowsPlainText: boolean): Promise<Uint8Array> {
    if (await this.#isUnguarded(allowsPlainText))
      return Buffer.concat([
        Buffer.from(UNGUARDED_FORMAT),
        through(createCipheriv(...chromiumCipher(KNOWN_PASSWORD)), Buffer.from(text)),
      ]);
    const nonce = randomBytes(NONCE);
    const cipher = createCipheriv("aes-256-gcm", (await this.#readKey(true)) as Buffer, nonce);
    return Uint8Array.from(
      Buffer.concat([Buffer.from(OWN_FORMAT), nonce, through(cipher, Buffer.from(text)), cipher.getAuthTag()]),
    );
  }

  async decrypt(given: Uint8Array): Promise<{ result: string; shouldReEncrypt: boolean }> {
    // Electron turns an empty string into no bytes at all.
    if (given.length === 0) return { result: "", shouldReEncrypt: false };
    const [format, body] = [Buffer.from(given.subarray(0, 3)).toString("latin1"), Buffer.from(given.subarray(3))];
    const plain = format === OWN_FORMAT ? await this.#decryptOwn(body) : await this.#decryptElectrons(format, body);
    if (!plain) throw refusal("it is damaged, or was encrypted with another key");
    return { result: plain.toString(), shouldReEncrypt: false };
  }

  async #decryptOwn(body: Buffer): Promise<Buffer | undefined> {
    const key = await this.#readKey(false);
    if (!key) throw refusal("the key ring no longer has this app's key");
    return attempt(() => {
      const cipher = createDecipheriv("aes-256-gcm", key, body.subarray(0, NONCE), { authTagLength: TAG });
      return through(cipher.setAuthTag(body.subarray(-TAG)), body.subarray(NONCE, -TAG));
    });
  }

  /** These formats have no checksum, so a wrong key shows only in the padding and in bytes that are no text. */
  async #decryptElectrons(format: string, body: Buffer): Promise<Buffer | undefined> {
    if (format !== UNGUARDED_FORMAT && format !== KEY_RING_FORMAT) throw refusal("it is in no format that bezel knows");
    const password =
      format === UNGUARDED_FORMAT
        ? KNOWN_PASSWORD
        : await (await platform.desktop.services.secrets?.())?.chromiumPassword?.(this.#appName);
    if (password === undefined) throw refusal(`the key ring lacks the key that Electron made for "${this.#appName}"`);
    // Chromium has at times encrypted with an empty password, when a key ring gave it none, and still reads that.
    return [password, ""]
      .map((each) => attempt(() => through(createDecipheriv(...chromiumCipher(each)), body)))
      .find((plain) => plain && isUtf8(plain));
  }

  async #isUnguarded(allowsPlainText: boolean): Promise<boolean> {
    return allowsPlainText && !this.#key && !(await this.#app.supports("secrets"));
  }

  #readKey(mayCreate: boolean): Promise<Buffer | undefined> {
    const { secrets } = this.#app;
    return this.#inOrder.run(async () => {
      if (this.#key) return this.#key;
      if (mayCreate && !(await secrets.get(KEY_NAME))) await secrets.set(KEY_NAME, randomBytes(32).toString("base64"));
      // The key is read back, so that nothing is encrypted with one that was not stored.
      const stored = await secrets.get(KEY_NAME);
      this.#key = stored ? Buffer.from(stored, "base64") : undefined;
      return this.#key;
    });
  }
}
