import { library } from "../win32.ts";

export const gdi32 = library("gdi32.dll", [
  "intptr_t CreateSolidBrush(uint32 colour)",
  "intptr_t CreateRectRgn(int left, int top, int right, int bottom)",
  "int CombineRgn(intptr_t result, intptr_t a, intptr_t b, int mode)",
  "int DeleteObject(intptr_t object)",
]);

export const RGN = { OR: 2, DIFF: 4 } as const;
