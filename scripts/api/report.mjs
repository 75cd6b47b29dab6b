const HEAD = `The public API, written by "npm run api" and compared by the tests.
A line that changes or goes may break a program that was written against a release.`;

/** One line for each export and each member, in an order that moving code does not change. */
export function reportOf(declarations) {
  const blocks = declarations.map(({ entry, name, code, members }) => ({
    key: `${entry} ${name}`,
    lines: [`${entry}: ${code}`, ...members.map((member) => `  ${member.code}`)],
  }));
  const sorted = blocks.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key));
  return `${[HEAD, ...sorted.map(({ lines }) => lines.join("\n"))].join("\n\n")}\n`;
}
