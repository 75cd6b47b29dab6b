import { BlockList, isIP } from "node:net";
import { type Destination, familyOf, withoutBrackets } from "./sockets.ts";

type Rule = (destination: Destination) => boolean;

function blockRule(network: string, bits: number): Rule {
  const block = new BlockList();
  block.addSubnet(network, bits, familyOf(network));
  return ({ hostname }) => block.check(withoutBrackets(hostname), familyOf(withoutBrackets(hostname)));
}

function parseRule(text: string, hasExactNames: boolean): Rule {
  if (text === "<local>") return ({ hostname }) => !/[.:]/.test(hostname);
  const [, scheme, rule = ""] = /^(?:(https?):\/\/)?(.*)$/s.exec(text) ?? [];
  const [, network = "", bits] = /^(.+)\/(\d+)$/.exec(rule) ?? [];
  if (isIP(network) && Number(bits) <= (isIP(network) === 6 ? 128 : 32)) return blockRule(network, Number(bits));
  const [, hostname = rule, port] = (isIP(rule) ? null : /^(.+):(\d+)$/.exec(rule)) ?? [];
  const name = withoutBrackets(hostname);
  const glob = hasExactNames ? name.replace(/^\./, "*.") : name.replace(/^\*?\./, "");
  const source = glob.replace(/[^\w*]/g, "\\$&").replace(/\*+/g, ".*");
  const pattern = new RegExp(`${hasExactNames ? "^" : "(^|\\.)"}${source}$`);
  return (to) =>
    (!scheme || (scheme === "https") === to.secure) &&
    (!port || Number(port) === to.port) &&
    pattern.test(withoutBrackets(to.hostname));
}

/**
 * Returns whether any rule covers a destination. A rule is a CIDR block, "<local>" for names with no dot, or a name or
 * an address, which may have a scheme, stars and a port. A name covers its subdomains, unless `hasExactNames` is set.
 */
export function bypassList(rules: readonly string[], hasExactNames = false): Rule {
  const texts = rules.map((rule) => rule.trim().toLowerCase()).filter(Boolean);
  const parsed = texts.map((text) => parseRule(text, hasExactNames));
  return (to) => parsed.some((covers) => covers(to));
}
