import { existsSync, fstatSync, ftruncateSync, realpathSync, renameSync } from "node:fs";
import { format, parse } from "node:path";
import { KiB } from "../../base/limits.ts";
import { writeAll } from "../../base/save-file.ts";
import { CREATOR, FORMAT_VERSION } from "./exchange.ts";

const OPENING = `{"log":{"version":"1.2","creator":{"name":"${CREATOR}","version":"${FORMAT_VERSION}"},"entries":[`;
const CLOSING = Buffer.from("\n]}}\n");
const WRITE_SIZE = 48 * KiB;

/** Returns a free name beside `path`, such as "site.partial.har". */
export function nameBeside(path: string): string {
  const { dir, name, ext } = parse(path);
  for (let count = 1; ; count++) {
    const beside = format({ dir, name: `${name}.partial${count > 1 ? `-${count}` : ""}`, ext });
    if (!existsSync(beside)) return beside;
  }
}

/**
 * An open HAR file, which is valid after each entry. It never waits, so that an exit hook can use it and finds no write
 * under way.
 */
export class HarFile {
  /** How many entries are whole. */
  count = 0;
  /** A pipe or a device can be neither rewound nor renamed. */
  readonly isOnDisk: boolean;
  readonly #descriptor: number;
  readonly #place: string;
  #unwritten = OPENING;
  #position = 0;
  #endOfLastEntry = 0;

  constructor(descriptor: number, place: string) {
    this.#descriptor = descriptor;
    this.#place = place;
    this.isOnDisk = fstatSync(descriptor).isFile();
  }

  beginEntry(): void {
    this.write(this.count > 0 ? ",\n" : "\n");
  }

  write(text: string): void {
    this.#unwritten += text;
    if (this.#unwritten.length >= WRITE_SIZE) this.#flush();
  }

  endEntry(): void {
    this.#flush();
    if (this.isOnDisk) this.end();
    this.#endOfLastEntry = this.#position;
    this.count++;
  }

  /** Writes the end of the JSON, which a later entry writes over. */
  end(): void {
    this.#flush();
    writeAll(this.#descriptor, CLOSING, this.isOnDisk ? this.#position : undefined);
  }

  /** Drops an entry that is not whole. This works on a full disk too, because the end had its room before. */
  rewind(): void {
    this.#position = this.#endOfLastEntry;
    this.#unwritten = this.count > 0 ? "" : OPENING;
    ftruncateSync(this.#descriptor, this.#position + CLOSING.length);
    this.end();
  }

  get isMoved(): boolean {
    return !existsSync(this.#place);
  }

  moveTo(path: string): string {
    renameSync(this.#place, existsSync(path) ? realpathSync(path) : path);
    return path;
  }

  #flush(): void {
    const bytes = Buffer.from(this.#unwritten);
    this.#unwritten = "";
    writeAll(this.#descriptor, bytes, this.isOnDisk ? this.#position : undefined);
    this.#position += bytes.length;
  }
}
