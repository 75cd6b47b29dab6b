// The types of `resedit` would bring the DOM's into all of bezel. tsconfig.json puts these in their place.

interface Language {
  lang: number;
  codepage: number;
}

interface Entry extends Language {
  type: string | number;
  id: string | number;
  bin: ArrayBuffer;
}

type Version = [major: number, minor: number, patch: number, build: number, lang: number];

export class NtExecutable {
  static from(bytes: Uint8Array, options: { ignoreCert: boolean }): NtExecutable;
  newHeader: { fileHeader: { machine: number }; optionalHeader: { subsystem: number } };
  generate(): ArrayBuffer;
}

export class NtExecutableResource {
  static from(executable: NtExecutable): NtExecutableResource;
  entries: Entry[];
  outputResource(executable: NtExecutable): void;
}

export namespace Data {
  export class RawIconItem {
    static from(png: ArrayBuffer, width: number, height: number, bitCount: number): RawIconItem;
    bin: ArrayBuffer;
  }
  export class IconFile {
    icons: { data: RawIconItem }[];
    generate(): ArrayBuffer;
  }
}

export namespace Resource {
  export const IconGroupEntry: {
    replaceIconsForResource(entries: Entry[], id: number, lang: number, icons: Data.RawIconItem[]): void;
  };
  export class VersionInfo {
    static fromEntries(entries: Entry[]): VersionInfo[];
    static create(lang: number, fixedInfo: { fileOS: number; fileType: number }, strings: []): VersionInfo;
    fixedInfo: { fileVersionMS: number; fileVersionLS: number };
    setFileVersion(...version: Version): void;
    setProductVersion(...version: Version): void;
    setStringValues(language: Language, values: Record<string, string>): void;
    outputToResourceEntries(entries: Entry[]): void;
  }
}
