import { isUtf8 } from "node:buffer";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { Splitter, type SplitterChunk } from "@zone-eu/mailsplit";
import { KiB } from "../../base/limits.ts";

const MOST_PARTS = 10_000;
const DEEPEST_PART = 8;
const SLICE = 16 * KiB;

/** The base of an archive that names none. */
export const NOWHERE = "https://archive.bezel.invalid/";

/** One file of an MHTML archive. */
export interface Part {
  type: string;
  charset: string | undefined;
  /** The URLs by which other parts may name the file, as they are written. The first is the one that it was saved from. */
  addresses: string[];
  /** The URL that the part or the archive gives for resolving relative addresses. */
  base: string | undefined;
  bytes: Buffer;
}

export interface Archive {
  parts: Part[];
  /** The part that is the page. */
  root: Part | undefined;
}

type Node = Extract<SplitterChunk, { type: "node" }>;

interface HeaderParser {
  decodeWords(text: string): string;
  parseHeaderValue(text: string): { params: Record<string, string> };
}

/** Each node has the splitter's parser of headers, which its types leave out. */
function parserOf(node: Node): HeaderParser {
  return (node as Node & { libmime: HeaderParser }).libmime;
}

/** Returns a header's value, with the line breaks at which it is folded. */
function headerOf(node: Node, name: string): string | undefined {
  const line = (node.headers ? node.headers.getList() : []).find(({ key }) => key === name)?.line;
  if (line === undefined) return undefined;
  const bytes = Buffer.from(line.slice(line.indexOf(":") + 1), "latin1");
  return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1").trim() || undefined;
}

/** RFC 2557 lets a URL be folded anywhere. Mail programs fold it at a space that is part of it, so both are tried. */
function urlsIn(node: Node, name: string): string[] {
  const value = headerOf(node, name)?.replace(/^"(.*)"$/s, "$1");
  if (value === undefined) return [];
  const unfolded = new Set(["", " "].map((gap) => value.replace(/\r?\n[ \t]*/g, gap)));
  return [...unfolded].map((url) => parserOf(node).decodeWords(url));
}

function bareId(id: string | undefined): string | undefined {
  return id?.replace(/[<>\s]/g, "");
}

function baseOf(node: Node): string | undefined {
  const outer = node.parentNode ? baseOf(node.parentNode as Node) : undefined;
  const [own] = [...urlsIn(node, "content-base"), ...(node.multipart ? urlsIn(node, "content-location") : [])];
  return (own && URL.parse(own, outer ?? NOWHERE)?.href) || outer;
}

async function partOf(node: Node, chunks: Buffer[]): Promise<Part> {
  const id = bareId(headerOf(node, "content-id"));
  const locations = urlsIn(node, "content-location");
  if (locations.length === 0 && node.filename) locations.push(node.filename);
  return {
    type: (headerOf(node, "content-type") && node.contentType) || "application/octet-stream",
    charset: node.charset || undefined,
    addresses: id ? [...locations, `cid:${id}`] : locations,
    base: baseOf(node),
    bytes: await buffer(node.getDecoder().end(Buffer.concat(chunks))),
  };
}

/** The root is the part that `start` names, or else the first of the declared type, the first page, or the first part. */
function rootOf(node: Node | undefined, all: Node[]): Node | undefined {
  if (!node?.multipart) return node;
  const children = all.filter(({ parentNode }) => parentNode === node);
  const { params } = parserOf(node).parseHeaderValue(headerOf(node, "content-type") ?? "");
  const start = bareId(params.start);
  const isStart = (child: Node): boolean =>
    !!start && (bareId(headerOf(child, "content-id")) === start || urlsIn(child, "content-location").includes(start));
  const named = children.find(isStart);
  if (named) return rootOf(named, all);
  const roots = children.map((child) => rootOf(child, all));
  const declared = roots.find((root) => root?.contentType === params.type?.toLowerCase());
  return declared ?? roots.find((root) => /html/.test(root?.contentType || "")) ?? roots[0];
}

/** The splitter works through all that it is given at once, so it gets a little at a time, and stops at a limit. */
function* slicesOf(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += SLICE) yield bytes.subarray(start, start + SLICE);
}

function depthOf({ parentNode }: Pick<Node, "parentNode">): number {
  return parentNode ? depthOf(parentNode) + 1 : 0;
}

/** Splits an archive into its files. The message of an error is a reason, to be put after the archive's name. */
export async function readParts(archive: Buffer): Promise<Archive> {
  const nodes: Node[] = [];
  const bodies = new Map<Node, Buffer[]>();
  const splitter = new Splitter({ maxChildNodes: Infinity, ignoreEmbedded: true });
  // An editor may have put a byte order mark or blank lines before the first header.
  const start = /^(\xef\xbb\xbf)?\s*/.exec(archive.toString("latin1", 0, 1024))?.[0].length ?? 0;
  Readable.from(slicesOf(archive.subarray(start))).pipe(splitter);
  for await (const chunk of splitter as AsyncIterable<SplitterChunk>) {
    if (chunk.type === "body") bodies.get(chunk.node)?.push(chunk.value);
    if (chunk.type !== "node") continue;
    if (nodes.push(chunk) > MOST_PARTS) throw new Error("it is over the limit of 10,000 parts");
    if (depthOf(chunk) > DEEPEST_PART) throw new Error("its parts are nested over the limit of 8 levels");
    if (!chunk.multipart) bodies.set(chunk, []);
    else if (chunk._boundary && !archive.includes(`--${chunk._boundary}--`)) throw new Error("it is cut short");
  }
  const parts = await Promise.all([...bodies].map(([node, chunks]) => partOf(node, chunks)));
  return { parts, root: parts[[...bodies.keys()].indexOf(rootOf(nodes[0], nodes) as Node)] };
}
