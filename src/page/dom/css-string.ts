/** Returns the text of a string in a computed style, given what is between its quotes. */
export function unescaped(text: string): string {
  return text.replace(
    /\\(?:([\da-f]{1,6}) ?|(.))/g,
    (_, code, plain) => plain ?? String.fromCodePoint(Number.parseInt(code, 16)),
  );
}
