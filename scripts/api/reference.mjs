const HEAD = `# API reference

\`npm run api\` writes this page from the package's types. To change it, edit the comments in the source.`;

/** A declaration is under the first title that matches "entry file". */
const SECTIONS = [
  ["Launching and contexts", /^bezel .*(types.index|api.context|types.chromium)/],
  ["Providers and filters", /^bezel .*(api.resources|types.(http|net.serving))/],
  ["Views", /^bezel .*(api.view\.|api.window\.|input)/],
  ["Handlers", /^bezel .*handlers/],
  ["Painting", /^bezel .*paint/],
  ["Audio", /^bezel .*api.audio\./],
  ["Downloads", /^bezel .*(downloads|dialog)/],
  ["Errors and common types", /^bezel /],
  ["bezel/app", /^bezel\/app /],
  ["bezel/page", /^bezel\/page /],
  ["bezel/render", /^bezel\/render /],
];

const anchorOf = (title) =>
  title
    .toLowerCase()
    .replace(/[^\w ]/g, "")
    .replaceAll(" ", "-");
const link = (title) => `[${title}](#${anchorOf(title)})`;

function entryOf({ entry, name, doc, example, code, members }) {
  const list = members.map((member) => `- \`${member.code}\`${member.doc && `\\\n  ${member.doc}`}`).join("\n");
  const saysMore = code !== `interface ${name}` && code !== name;
  const sample = example && `\`\`\`ts\nimport { ${name} } from "${entry}";\n\n${example}\n\`\`\``;
  return [`### ${name}`, saysMore && `\`${code}\``, doc, sample, list].filter(Boolean).join("\n\n");
}

export function referenceOf(declarations) {
  const titleOf = ({ entry, file }) => SECTIONS.find(([, pattern]) => pattern.test(`${entry} ${file}`))[0];
  const isFunction = ({ code }) => Number(code.startsWith("function "));
  const sections = SECTIONS.map(([title]) => ({
    title,
    entries: declarations.filter((each) => titleOf(each) === title).sort((a, b) => isFunction(b) - isFunction(a)),
  }));
  const contents = sections.map(
    ({ title, entries }) => `- **${title}:** ${entries.map(({ name }) => link(name)).join(", ")}`,
  );
  const body = sections.flatMap(({ title, entries }) => [`## ${title}`, ...entries.map(entryOf)]);
  return `${[HEAD, contents.join("\n"), ...body].join("\n\n")}\n`;
}
