import fc from "fast-check";

/** Every kind of value that the bridge promises to keep. */
export const anyValue = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: "small" },
    fc.oneof(
      fc.constantFrom(undefined, null, true, Number.NaN, -0, -Infinity, /a\/b/giu, "\ud800", "a\udc00\0\n|,\u2028"),
      fc.double(),
      fc.bigInt(),
      fc.date(),
      fc.string({ unit: "binary" }),
      fc.uint8Array(),
      fc.float64Array(),
      fc.bigInt64Array(),
      fc.int16Array(),
      fc.uint8Array().map((bytes) => bytes.buffer),
      fc.string().map((message) => new RangeError(message)),
    ),
    fc.sparseArray(tie("value"), { maxLength: 8 }),
    fc.dictionary(
      fc.string().filter((key) => !["__proto__", "then", "constructor"].includes(key)),
      tie("value"),
      { maxKeys: 4 },
    ),
    fc.array(fc.tuple(tie("value"), tie("value")), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(tie("value"), { maxLength: 3 }).map((members) => new Set(members)),
  ),
})).value;
