import type { KeyObject } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import { BezelError, ignore, messageOf } from "../base/errors.ts";
import { saveFile } from "../base/save-file.ts";
import { type Payload, readPayload } from "../desktop/payload.ts";
import { decodeText } from "../http/decode-text.ts";
import { publicKeyOf, readPrivateKey, refusePrivateKeys } from "./keys.ts";
import { LAUNCHER_FORMAT } from "./launch.ts";
import {
  type Build,
  contentName,
  hashOfList,
  type ListedFile,
  type ListReference,
  listsOf,
  MANIFEST_FORMAT,
  manifestName,
  platformOf,
  sha256Of,
  signManifest,
  type UpdateManifest,
  verifyManifest,
} from "./manifest.ts";
import { isNewer } from "./store.ts";

const LONGEST_NOTES = 64 * 1024;
const FILES_AT_ONCE = 6;

export interface SigningOptions {
  /** The paths of private keys. With none, no update is written. */
  keys?: string[] | undefined;
  /** The path of the release notes. */
  notes?: string | undefined;
  warn(message: string): void;
}

const badArgument = (message: string): BezelError => new BezelError("bad-argument", message);

async function readNotes(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error) =>
    Promise.reject(badArgument(`Cannot read the notes ${path}: ${messageOf(error)}.`)),
  );
  if (bytes.length > LONGEST_NOTES) throw new BezelError("limit", `The notes ${path} are over 64 KiB. Shorten them.`);
  return (await decodeText(bytes, path)).replace(/\r\n?/g, "\n").trim();
}

/** Writes a content under its hash, unless `output` has it whole. Resolves to its compressed size. */
async function writeContent(output: string, fresh: string, bytes: Buffer): Promise<number> {
  const name = contentName(sha256Of(bytes));
  const old = await readFile(join(output, name)).catch(ignore);
  if (old && (await promisify(gunzip)(old).catch(ignore))?.equals(bytes)) return old.length;
  const packed = await promisify(gzip)(bytes, { level: 9 });
  await saveFile(join(fresh, name), packed);
  return packed.length;
}

/** Writes each of a payload's contents once. Resolves to their compressed sizes, by their hashes. */
async function writeContents(
  output: string,
  fresh: string,
  folder: string,
  { files }: Payload,
): Promise<Map<string, number>> {
  const waiting = new Map(Object.entries(files).map(([path, { sha256 }]) => [sha256, path])).entries();
  const sizes = new Map<string, number>();
  const work = async (): Promise<void> => {
    for (const [sha256, path] of waiting)
      sizes.set(sha256, await writeContent(output, fresh, await readFile(join(folder, path))));
  };
  // All workers are waited for, so that none writes while the caller removes the folder.
  for (const outcome of await Promise.allSettled(Array.from({ length: FILES_AT_ONCE }, work)))
    if (outcome.status === "rejected") throw outcome.reason;
  return sizes;
}

/** The packager's side of updates. It is made before the slow steps, so that a wrong key stops them. */
export class Publisher {
  readonly #keys: KeyObject[];
  readonly #publicKeys: string[];
  readonly #notes: string | undefined;
  readonly #warn: SigningOptions["warn"];

  /** `publicKey` is the one in the app's package.json. */
  static async for(publicKey: string | undefined, { keys: paths = [], notes, warn }: SigningOptions) {
    const keys = paths.map(readPrivateKey);
    const signers = keys.map(publicKeyOf);
    if (notes !== undefined && keys.length === 0) throw badArgument("--notes describes an update. Add --sign KEY.");
    if (keys.length > 0 && !publicKey)
      throw badArgument(
        `This app does not look for updates. Add "updates": { "url": "https://…/", "publicKey": "${signers[0]}" } to "bezel" in its package.json.`,
      );
    if (publicKey && keys.length > 0 && !signers.includes(publicKey))
      throw badArgument(
        `The key ${paths[0]} does not match "bezel.updates.publicKey", which is ${publicKey}. Its public key is ${signers[0]}. To change keys, give --sign for both the old and the new one.`,
      );
    const text = notes === undefined ? undefined : await readNotes(notes);
    return new Publisher(keys, publicKey ? [publicKey, ...signers] : [], text, warn);
  }

  private constructor(
    keys: KeyObject[],
    publicKeys: string[],
    notes: string | undefined,
    warn: SigningOptions["warn"],
  ) {
    this.#keys = keys;
    this.#publicKeys = publicKeys;
    this.#notes = notes;
    this.#warn = warn;
  }

  /** Refuses a payload that holds a private key, whether or not it is to be signed. */
  check(folder: string): void {
    if (this.#publicKeys.length > 0)
      refusePrivateKeys(folder, Object.keys(readPayload(folder).files), this.#publicKeys);
  }

  /**
   * Adds the payload in `folder` to the updates in `output`. The new files go into `fresh`, if the caller wants to move
   * them itself. Resolves to the manifest's path and the payload's compressed size.
   */
  async publish(folder: string, output: string, fresh = output): Promise<{ path: string; size: number } | undefined> {
    if (this.#keys.length === 0) return undefined;
    const whole = readPayload(folder);
    const { files: _files, ...payload } = whole;
    const { name, version } = payload;
    const platform = platformOf(payload);
    const path = join(output, manifestName(platform));
    const earlier = await this.#earlier(path, name);

    const sizes = await writeContents(output, fresh, folder, whole);
    let size = 0;
    const lists: ListReference[] = [];
    for (const list of listsOf(whole)) {
      const listed: ListedFile[] = [];
      for (const [each, file] of list) {
        const downloadSize = sizes.get(file.sha256) ?? 0;
        listed.push([each, file, downloadSize]);
        size += downloadSize;
      }
      const bytes = Buffer.from(JSON.stringify(listed));
      await writeContent(output, fresh, bytes);
      lists.push([hashOfList(list), sha256Of(bytes), bytes.length]);
    }

    const build: Build = { launcher: LAUNCHER_FORMAT, payload, lists };
    const same = earlier?.version === version ? earlier : undefined;
    const kindOf = ({ payload: { system, node } }: Build): string => JSON.stringify([system, node]);
    const replaced = same?.builds.find((each) => kindOf(each) === kindOf(build));
    const isChanged = replaced && String(replaced.lists) !== String(lists);
    if (earlier && (same ? isChanged : !isNewer(version, earlier.version)))
      this.#warn(`${path} had version ${earlier.version}. Apps that have it take only a higher one than that.`);
    const builds = [build, ...(same?.builds.filter((each) => each !== replaced) ?? [])];
    const notes = this.#notes ?? same?.notes;
    // The manifest comes last, so that whoever reads it finds all that it names.
    await saveFile(
      join(fresh, manifestName(platform)),
      signManifest({ format: MANIFEST_FORMAT, name, version, platform, notes, builds }, this.#keys),
    );
    return { path, size };
  }

  /** Parts of the manifest that is there get signed again, so it counts only if it bears one of these keys' signatures. */
  async #earlier(path: string, name: string): Promise<UpdateManifest | undefined> {
    const file = await readFile(path).catch(ignore);
    let manifest: UpdateManifest | undefined;
    try {
      manifest = file && verifyManifest(file, this.#publicKeys, path);
    } catch {
      this.#warn(`${path} was not signed with this key. Apps that know only another key will refuse the new update.`);
    }
    if (manifest && manifest.name !== name)
      throw badArgument(`${path} belongs to the app ${manifest.name}. Choose another folder with -o.`);
    return manifest?.format === MANIFEST_FORMAT ? manifest : undefined;
  }
}
