const CODE = /:[a-z\d_+-]+:/;
/** Matches an emoji's name, or else a part of a page in which colons mean something else. */
const CODE_OR_VERBATIM =
  /<(pre|code|math|style)\b.*?(?:<\/\1>|$)|<[^<>]*>|\bhttps?:\/\/[^\s<]*|(?<![A-Za-z\d]):([a-z\d_+-]+):/gs;

/** Replaces codes such as :rocket: in the text of some HTML. */
export async function withEmoji(html: string): Promise<string> {
  if (!CODE.test(html)) return html;
  const { nameToEmoji } = await import("gemoji");
  return html.replace(CODE_OR_VERBATIM, (whole, _tag, name = "") =>
    Object.hasOwn(nameToEmoji, name) ? (nameToEmoji[name] as string) : whole,
  );
}
