import { koffi, ole32 } from "./calls.ts";

type Type = Parameters<typeof koffi.sizeof>[0];

/** A method's place in its interface's table, and the types of its parameters. */
export type Method = [index: number, ...parameters: Type[]];

const RELEASE: Method = [2];

export const POINTER_OUT: Type = koffi.out(koffi.pointer("void *"));

export function guid(text: string): Buffer {
  const bytes = Buffer.alloc(16);
  checked(ole32.IIDFromString(`{${text}}`, bytes));
  return bytes;
}

/** Throws if an HRESULT is a failure. */
export function checked(result: number): void {
  if (result < 0) throw new Error(`Windows answered with the error 0x${(result >>> 0).toString(16)}`);
}

/** Returns the pointer that a function writes to its last parameter. */
export function written(call: (place: unknown[]) => number): bigint {
  const place = [0n];
  checked(call(place));
  return place[0] as bigint;
}

/** A COM object, which disposing of releases. */
export class ComObject implements Disposable {
  readonly pointer: bigint;

  constructor(pointer: bigint) {
    this.pointer = pointer;
  }

  /** Returns the method's HRESULT. */
  call([index, ...parameters]: Method, ...args: unknown[]): number {
    const table = koffi.decode(this.pointer, "void *");
    const address = koffi.decode(table, index * koffi.sizeof("void *"), "void *");
    return koffi.call(
      address,
      koffi.proto("__stdcall", null, "int32", ["void *", ...parameters]),
      this.pointer,
      ...args,
    );
  }

  [Symbol.dispose](): void {
    this.call(RELEASE);
  }
}
