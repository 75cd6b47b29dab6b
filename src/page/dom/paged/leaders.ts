import type { Changes } from "./changes.ts";

/** A line keeps this much room for its leader and for what follows that. */
const LEAST_ROOM = "2.5em";
const SAMPLE_LENGTH = 20;

/**
 * An `::after` with a leader is taken out of the flow. It then reaches from the end of the text to the end of the line,
 * and its own text is aligned with that end. On a sheet that is narrower than the layout, the leader is cut at its start.
 */
export const LEADER_CSS = `
  [data-bezel-line] { position: relative }
  [data-bezel-leader] { padding-inline-end: ${LEAST_ROOM} !important }
  [data-bezel-leader]::after {
    position: absolute !important; display: inline-flex !important; float: none !important; box-sizing: border-box;
    width: -webkit-fill-available !important; white-space: pre !important; text-indent: 0;
    justify-content: flex-end; overflow-x: clip;
  }
  [data-bezel-leader="measured"]::after { width: max-content !important }`;

export interface Leader {
  element: Element;
  /** The attribute that holds the leader's text. */
  attribute: string;
  pattern: string;
}

export function placeLeaders(leaders: Leader[], changes: Changes): void {
  const lines = leaders.map(({ element }) => {
    let line = element;
    while (line.parentElement && /^(inline|contents)$/.test(getComputedStyle(line).display)) line = line.parentElement;
    return getComputedStyle(line).position === "static" ? line : undefined;
  });
  for (const line of lines) if (line) changes.setAttribute(line, "data-bezel-line", "");
  for (const { element } of leaders) changes.setAttribute(element, "data-bezel-leader", "");
}

/** Repeats each pattern as often as its line has room for. The page must be laid out at the paper's width. */
export function fillLeaders(leaders: Leader[]): void {
  const write = (state: string, count: (index: number) => number): void => {
    for (const [index, { element, attribute, pattern }] of leaders.entries()) {
      element.setAttribute("data-bezel-leader", state);
      element.setAttribute(attribute, `${pattern.repeat(count(index))} `);
    }
  };
  const widths = (state: string, count: number): number[] => {
    write(state, () => count);
    return leaders.map(({ element }) => Number.parseFloat(getComputedStyle(element, "::after").width));
  };
  const [room, bare, sample] = [widths("", 0), widths("measured", 0), widths("measured", SAMPLE_LENGTH)];
  write("", (index) => {
    const [whole = 0, rest = 0, withSample = 0] = [room[index], bare[index], sample[index]];
    const count = Math.floor(((whole - rest) * SAMPLE_LENGTH) / (withSample - rest)) - 1;
    return Number.isFinite(count) ? Math.max(count, 0) : 0;
  });
}
