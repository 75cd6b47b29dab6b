import type { Edge } from "./header-sheets.ts";

/** How far a header or footer reaches into the sheet, and the margin that it needs, in CSS pixels. */
export type Room = Partial<Record<Edge, { taken: number; needed: number }>>;

/** The PDF options that must win over the page's own CSS. */
export interface PrintOverrides {
  /** The sides in inches. */
  paper?: [width: number, height: number] | undefined;
  landscape?: boolean | undefined;
  /** The margins at the top, right, bottom and left, in inches. They win only if `hasMargins` says so. */
  margins: number[];
  hasMargins: boolean;
  room: Room;
  noBackground: boolean;
}
