import { isBuiltin } from "node:module";
import type { Node } from "@babel/types";
import { ABSENT_IN_PRELOAD, LACKING_IN_PRELOAD, MODULES_IN_PRELOAD } from "../../page/preload-members.ts";
import { limitOf } from "../members/limits.ts";
import { type Member, titleOf } from "../members/list.ts";
import { nodePreferenceIn, REMOTE_MODULE } from "../members/node-in-pages.ts";
import { changesDefault, isFatal } from "../members/unsupported.ts";
import { COMPUTED, literalOf, propertiesOf } from "./literals.ts";
import { importedBy, type Origin, originsIn } from "./origins.ts";
import { keyOf, Syntax, textOf } from "./syntax.ts";

export interface Use {
  line: number;
  message: string;
  /** The app gets an error there. Otherwise it only goes without something. */
  stops: boolean;
}

const BASES: Record<string, string> = { BrowserWindow: "BaseWindow", WebContentsView: "View", ImageView: "View" };
const LISTENS = /^(on|once|addListener|prepend(Once)?Listener)$/;
const NO_NODE = "needs Node in the page (nodeIntegration), which a stock Chromium lacks";

/** Lists where a file uses one of the `gaps`, which are the members that bezel lacks or limits, or needs Node in a page. */
export function checkFile(code: string, file: string, gaps: Member[]): Use[] {
  const syntax = new Syntax(code, file);
  const originOf = originsIn(syntax, code);
  const uses: Use[] = [];
  const note = (node: Node, message: string, stops: boolean): void =>
    void uses.push({ line: node.loc?.start.line ?? 1, message, stops });

  function noteMember(node: Node, member: Member | undefined, isCertain = true): void {
    if (!member) return;
    const [title, limit, stops] = [titleOf(member), limitOf(member), isFatal(member)];
    if (limit) note(node, `in bezel, ${title} ${limit}`, false);
    else note(node, `bezel ${stops ? "does not support" : "ignores"} ${title}`, stops && isCertain);
  }

  function lookUp(origin: Origin, name: string | undefined, isEvent = false): Member | undefined {
    const owner = origin.replace(/^a /, "");
    const isStatic = /^[A-Z]/.test(origin);
    const fits = (member: Member): boolean =>
      member.name === name && member.isStatic === isStatic && (member.kind === "event") === isEvent;
    return gaps.find((member) => (member.owner === owner || member.owner === BASES[owner]) && fits(member));
  }

  function checkOptions(owner: "windowOptions" | "webPreferences", object: Node): void {
    const properties = propertiesOf(syntax, object);
    const values = Object.fromEntries([...properties].map(([name, { value }]) => [name, literalOf(value)]));
    const asked = owner === "webPreferences" && nodePreferenceIn(values);
    const [name = ""] = asked ? asked.split(":") : [];
    for (const [key, property] of properties) {
      const member = gaps.find((each) => each.owner === owner && each.name === key && key !== name);
      const isKnown = values[key] !== COMPUTED;
      if (member && (!isKnown || changesDefault(member, values[key]))) noteMember(property, member, isKnown);
    }
    const isKnown = values[name] !== COMPUTED;
    if (asked)
      note(properties.get(name) ?? object, `${isKnown ? asked : `${name}, if it is true,`} ${NO_NODE}`, isKnown);
  }

  const origins = new Set<Origin | undefined>();
  const inPreload: [Node, string][] = [];
  for (const node of syntax.nodes) {
    const imported = importedBy(node) ?? "";
    if (REMOTE_MODULE.test(imported)) note(node, `@electron/remote ${NO_NODE}`, true);
    if (isBuiltin(imported) && !MODULES_IN_PRELOAD.test(imported))
      inPreload.push([node, `Node's module "${imported}"`]);
    if (node.type === "ObjectProperty" && keyOf(node.key, node.computed) === "webPreferences")
      checkOptions("webPreferences", node.value);
    if (node.type === "NewExpression") {
      const origin = originOf(node);
      origins.add(origin);
      noteMember(
        node,
        gaps.find(({ owner, name }) => name === "constructor" && `a ${owner}` === origin),
      );
      if (/^a B(ase|rowser)Window$/.test(origin ?? "") && node.arguments[0])
        checkOptions("windowOptions", node.arguments[0]);
    }
    if (node.type !== "MemberExpression" && node.type !== "OptionalMemberExpression") continue;
    const [origin, name] = [originOf(node.object), keyOf(node.property, node.computed)];
    if (!origin || !name) continue;
    origins.add(origin);
    const parent = syntax.parentOf(node);
    const event = LISTENS.test(name) && parent && "arguments" in parent ? textOf(parent.arguments?.[0]) : undefined;
    noteMember(node.property, lookUp(origin, event ?? name, !!event));
    const names = Object.entries(LACKING_IN_PRELOAD)
      .find(([owner]) => owner === origin)?.[1]
      .split(/\s+/);
    if (names?.includes(name) || ABSENT_IN_PRELOAD.includes(origin))
      inPreload.push([node.property, `${origin}.${name}`]);
  }
  // A bundle of the main process may hold a library's preload too.
  const has = (...names: Origin[]): boolean => names.some((name) => origins.has(name));
  if (has("ipcRenderer", "contextBridge", "webFrame") && !has("app", "ipcMain", "a BrowserWindow"))
    for (const [node, what] of inPreload)
      note(node, `bezel does not support ${what} in a page or a preload script`, true);
  return uses.sort((a, b) => a.line - b.line);
}
