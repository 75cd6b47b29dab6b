import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import zlib from "node:zlib";
import { decode } from "bezel";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { failure, signal } from "../support/app.js";
import { chunked, DATA, folderWith, hasData, sha256 } from "../support/files.js";

const zstd = (input, ...args) => execFileSync("zstd", ["-c", ...args], { input, maxBuffer: 2 ** 28 });
const ENCODERS = [
  ["gzip", zlib.gzipSync],
  ["X-GZip", zlib.gzipSync],
  ["deflate", zlib.deflateSync],
  ["Deflate", zlib.deflateRawSync],
  ["br", zlib.brotliCompressSync],
  ["zstd", zstd],
  ["identity", (bytes) => bytes],
];
const read = (bytes, coding, options) => buffer(decode(chunked(bytes, [bytes.length || 1]), coding, options));

test.skipIf(!hasData)("the public files decode to their hashes, or fail", async () => {
  const folder = join(DATA, "content-encoding");
  for (const [name, { encoding, expected }] of Object.entries(
    JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8")),
  )) {
    const outcome = await read(readFileSync(join(folder, name)), encoding).then(
      (bytes) => ({ size: bytes.length, sha256: sha256(bytes) }),
      (error) => error,
    );
    expect([name, outcome]).toEqual([
      name,
      expected === "error"
        ? failure(name.includes("window") ? "limit" : "bad-encoding", new RegExp(encoding))
        : expected,
    ]);
  }
});

test("any chunking of any stack decodes the same", () =>
  fc.assert(
    fc.asyncProperty(
      fc.uint8Array({ maxLength: 300 }),
      fc.nat(400),
      fc.array(fc.constantFrom(...ENCODERS), { maxLength: 4 }),
      fc.array(fc.nat(40), { maxLength: 5 }),
      async (piece, repeats, stack, sizes) => {
        const plain = Buffer.concat(Array(repeats).fill(piece));
        const coded = stack.reduce((bytes, [, encode]) => encode(bytes), plain);
        const result = await buffer(
          decode(chunked(coded, [...sizes, 1 + (coded.length >> 6)]), stack.map(([name]) => name).join(" ,")),
        );
        expect(result.equals(plain)).toBe(true);
      },
    ),
    { numRuns: 150 },
  ));

describe.each(ENCODERS.slice(0, -1))("%s", (name, encode) => {
  test("takes an empty body, and refuses one cut short", async () => {
    expect((await read(Buffer.alloc(0), name)).length).toBe(0);
    const coded = encode(Buffer.from(String([...Array(999).keys()])));
    for (const length of [1, coded.length >> 1, coded.length - 1]) {
      await expect(read(coded.subarray(0, length), name)).rejects.toEqual(
        failure("bad-encoding", new RegExp(name, "i")),
      );
    }
  });

  test("reads only as fast as it is read, and cancels its source", async () => {
    const coded = encode(
      Buffer.alloc(64e6),
      ...(name === "br" ? [{ params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 } }] : []),
    );
    const cancelled = signal();
    const before = process.memoryUsage().arrayBuffers;
    const reader = decode(
      new ReadableStream({ start: (stream) => stream.enqueue(coded), cancel: cancelled.resolve }),
      name,
    ).getReader();
    await reader.read();
    // As long as decoding all of it would take.
    await read(coded.subarray(0, 2), "identity").then(() =>
      decode(chunked(coded, [coded.length]), name)
        .getReader()
        .read(),
    );
    await new Promise((done) => zlib.gzip(Buffer.alloc(16e6), done));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(40e6);
    await reader.cancel("enough");
    expect(await cancelled).toBe("enough");
  });
});

test("zstd with a wrong checksum is refused, in any of its frames", async () => {
  const damaged = Buffer.from(zstd("pay 100").toString("latin1").replace("100", "900"), "latin1");
  for (const frames of [[damaged], [zstd("a"), damaged], [damaged, zstd("a")]])
    await expect(read(Buffer.concat(frames), "zstd")).rejects.toMatchObject({ code: "bad-encoding" });
});

test("zstd and gzip take several frames in a row", async () => {
  const skippable = Buffer.from("502a4d1802000000ffff", "hex");
  expect(String(await read(Buffer.concat([zstd("a"), skippable, zstd("b", "--no-check")]), "zstd"))).toBe("ab");
  expect(String(await read(Buffer.concat([zlib.gzipSync("a"), zlib.gzipSync("b")]), "gzip"))).toBe("ab");
});

test("custom codings stack with the others, and an unknown one or a ninth is named", async () => {
  const flip = () => new TransformStream({ transform: (chunk, output) => output.enqueue(chunk.map((byte) => ~byte)) });
  expect(
    String(
      await read(
        zlib.gzipSync("hi").map((byte) => ~byte),
        "gzip, flip",
        { decoders: { Flip: flip } },
      ),
    ),
  ).toBe("hi");
  for (const name of ["compress", "constructor"])
    await expect(read(Buffer.from("x"), name)).rejects.toEqual(failure("bad-encoding", new RegExp(name)));
  expect(() => decode(new ReadableStream(), Array(9).fill("gzip").join())).toThrow(failure("limit", /8/));
});

test("an error of the source is not blamed on the coding", async () => {
  async function* cut() {
    yield zlib.gzipSync(zlib.gzipSync("text")).subarray(0, 20);
    throw new RangeError("cut");
  }
  await expect(buffer(decode(ReadableStream.from(cut()), "gzip, gzip"))).rejects.toEqual(new RangeError("cut"));
});

describe("sdch", () => {
  const words = (count, step) =>
    Array.from({ length: count }, (_, index) => `word${(index * step) % 1013}${" ".repeat(index % 23)}`).join("");
  const content = words(2000, 7);
  const dictionary = Buffer.from(`Domain: example.com\nPath: /\n\n${content}`);
  const id = Buffer.from(`${createHash("sha256").update(dictionary).digest().subarray(6, 12).toString("base64url")}\0`);
  const options = { sdchDictionaries: [Buffer.from("other"), dictionary] };

  test("reads what xdelta3 writes, in many windows and under gzip", async () => {
    const target = words(3000, 7) + words(3000, 11);
    const cwd = folderWith({ content, target });
    const delta = execFileSync("xdelta3", "-e -c -n -S none -A= -W 16384 -s content target".split(" "), { cwd });
    expect(
      String(await buffer(decode(chunked(zlib.gzipSync(Buffer.concat([id, delta])), [7]), "sdch,gzip", options))),
    ).toBe(target);
    await expect(read(Buffer.concat([id, delta]), "sdch")).rejects.toEqual(
      failure("bad-encoding", /sdch.*sdchDictionaries/),
    );
    await expect(read(Buffer.concat([id, delta.subarray(0, -3)]), "sdch", options)).rejects.toEqual(
      failure("bad-encoding", /sdch/),
    );
  });

  test("reads an interleaved window, and checks its checksum", async () => {
    // Copies "word" from address 0 and adds "!". The Adler-32 of "word!" from zero is 0x064e01dd.
    const window = (sum) =>
      Buffer.concat([
        id,
        Buffer.from(`d6c3c45300 05 0400 0d 05 00 000400 ${sum} 1400 0221`.replaceAll(" ", ""), "hex"),
      ]);
    expect(String(await read(window("b2b8835d"), "sdch", options))).toBe("word!");
    await expect(read(window("b2b8835e"), "sdch", options)).rejects.toEqual(failure("bad-encoding", /checksum/));
  });
});
