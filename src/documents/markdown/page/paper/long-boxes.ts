// Chromium paginates and tags a box in a time that is quadratic in the number of its children or lines. So a long box is
// divided into parts that look as the whole did. A table is not, because its parts would size their columns differently.

const PART_LENGTH = 200;
const LONG = 5 * PART_LENGTH;
const BLOCK = "h1, h2, h3, h4, h5, h6, p, table, pre, ul, ol, blockquote, details, div, hr";

const everyPart = <T>(items: T[]): T[] =>
  items.length < LONG ? [] : items.filter((_, at) => at > 0 && at % PART_LENGTH === 0);

/** The role keeps a group in the accessibility tree. */
const newGroup = (): HTMLElement => Object.assign(document.createElement("div"), { role: "group" });

/** Moves each of `firsts`, and what follows it up to the next, into a part that `newPart` has put in place. */
function moveIntoParts(box: Element, firsts: Element[], newPart: () => Element): void {
  if (firsts.length === 0) return;
  const [starts, nodes] = [new Set<Node>(firsts), [...box.childNodes]];
  // Taking out one child takes longer the more there are.
  box.replaceChildren();
  let part = box;
  for (const node of nodes) {
    if (starts.has(node)) part = newPart();
    part.append(node);
  }
}

function divideBlocks(box: Element): void {
  const blocks = [...box.children].filter((child) => child.matches(BLOCK));
  moveIntoParts(box, everyPart(blocks), () => box.appendChild(newGroup()));
}

/** An item must be a child of its list, so each part is a list. */
function divideList(list: HTMLElement): void {
  const firsts = everyPart([...list.querySelectorAll(":scope > li")]);
  if (firsts.length === 0 || list.matches("[reversed], :has(> [value])")) return;
  list.style.direction = getComputedStyle(list).direction;
  let last = list;
  moveIntoParts(list, firsts, () => {
    const part = last.cloneNode() as HTMLElement;
    part.removeAttribute("id");
    if (part instanceof HTMLOListElement) part.start += PART_LENGTH;
    last.style.marginBottom = "0";
    last.after(part);
    last = part;
    return part;
  });
}

/** Returns the place after each line break, as a node and an offset in it. */
function lineEndsIn(box: Element): [Node, number][] {
  const walker = document.createTreeWalker(box);
  const ends: [Node, number][] = [];
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (node instanceof HTMLBRElement && node.nextSibling) ends.push([node.nextSibling, 0]);
    if (node instanceof Text && box instanceof HTMLPreElement)
      for (const { index } of node.data.matchAll(/\n/g)) ends.push([node, index + 1]);
  }
  return ends;
}

/** The last part is cut off first, so that the places before it stay valid. A range copies the elements that it cuts through. */
function divideLines(box: Element): void {
  const cuts = everyPart(lineEndsIn(box));
  const groups = cuts.reverse().map((cut) => {
    const [range, group] = [new Range(), newGroup()];
    range.selectNodeContents(box);
    range.setStart(...cut);
    group.style.unicodeBidi = "inherit";
    group.append(range.extractContents());
    return group;
  });
  box.append(...groups.reverse());
}

export function divideLongBoxes(): void {
  // A document's own styles may rely on its blocks being siblings.
  if (document.body.querySelector("style")) return;
  const unstyled = (selector: string): NodeListOf<HTMLElement> =>
    document.querySelectorAll(`:is(${selector}):not([style])`);
  for (const box of unstyled("body, blockquote, details, div, li, section")) divideBlocks(box);
  for (const list of unstyled("ul, ol")) divideList(list);
  for (const box of unstyled("p, pre")) divideLines(box);
}
