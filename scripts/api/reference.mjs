const HEAD = `# API reference

\`npm run api\` writes this page from the package's types. To change it, edit the comments in the source.

Signatures are shortened, and your editor shows them whole. A type is left out if it is \`string\`, \`number\` or \`boolean\`, or
only repeats the name, as in \`frame: Frame\`. A method that shows no result returns \`Promise<void>\`.`;

/** A declaration is under the first title that matches "entry file". */
const SECTIONS = [
  ["Launching and contexts", /^bezel .*(types.index|api.context|types.chromium)/],
  ["Providers and filters", /^bezel .*(api.resources|types.(http|net.serving))/],
  ["HAR files", /^bezel .*api.har\./],
  ["Views", /^bezel .*(api.view\.|api.window\.|input)/],
  ["Handlers", /^bezel .*handlers/],
  ["Painting", /^bezel .*paint/],
  ["Audio", /^bezel .*api.audio\./],
  ["Downloads", /^bezel .*(downloads|dialog)/],
  ["Desktop services", /^bezel .*api.(desktop|message-box)/],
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

const isImplied = (name, type) =>
  /^(string|number|boolean)$/.test(type) || type.replace(/^Abort/, "") === name[0].toUpperCase() + name.slice(1);

/** Shortens a signature by the rules that the head of the page states. */
function shorten(code) {
  return code
    .replace(/\breadonly /g, "")
    .replace(/(\w+)(\??): (\w+)(?=[,;)]| }|$)/g, (all, name, mark, type) => (isImplied(name, type) ? name + mark : all))
    .replace(/\): Promise<void>$/, ")")
    .replace(/(?<={) | (?=})/g, "")
    .replaceAll(" | ", "|")
    .replaceAll(";", ",");
}

/** What a declaration says beyond the name, which is in its heading. */
function signatureOf({ name, code }) {
  const rest = code.replace(
    new RegExp(`^(function |(interface|class) ${name} ?|type ${name} = |const ${name}: |${name}$)`),
    "",
  );
  return rest && `\`${shorten(rest)}\``;
}

/** Each member gets a paragraph, but those with no comment share the first. */
function paragraphsOf(members) {
  const codeOf = ({ code }) => `**\`${shorten(code)}\`**`;
  const bare = members.filter(({ doc }) => !doc).map(codeOf);
  const described = members.filter(({ doc }) => doc).map((member) => `${codeOf(member)} ${member.doc}`);
  return [bare.join(", "), ...described];
}

function entryOf(declaration) {
  const { entry, name, doc, example, members } = declaration;
  const sample = example && `\`\`\`ts\nimport { ${name} } from "${entry}";\n\n${example}\n\`\`\``;
  return [`### ${name}`, signatureOf(declaration), doc, sample, ...paragraphsOf(members)].filter(Boolean).join("\n\n");
}

export function referenceOf(declarations) {
  const titleOf = ({ entry, file }) => SECTIONS.find(([, pattern]) => pattern.test(`${entry} ${file}`))[0];
  const isFunction = ({ code }) => Number(code.startsWith("function "));
  const sections = SECTIONS.map(([title]) => ({
    title,
    entries: declarations.filter((each) => titleOf(each) === title).sort((a, b) => isFunction(b) - isFunction(a)),
  }));
  const contents = sections.map(({ title }) => link(title)).join(", ");
  const body = sections.flatMap(({ title, entries }) => [`## ${title}`, ...entries.map(entryOf)]);
  return `${[HEAD, contents, ...body].join("\n\n")}\n`;
}
