import { BezelError } from "../base/errors.ts";
import { readIcon } from "../base/icon-file.ts";
import { loadTool } from "../desktop/load-tool.ts";

/** Every icon theme must have 48 pixels, and none is asked for more than 512. */
const SIDES = [16, 24, 32, 48, 64, 128, 256, 512];
const SMALLEST = 48;

/** Scales the app's icon down to each usual size. One that is not square gets transparent margins. */
export async function makeIcons(path: string): Promise<Map<number, Uint8Array>> {
  const png = readIcon(path);
  const { default: sharp } = await loadTool("sharp", () => import("sharp"));
  const refuse = (problem: string, cause?: unknown) =>
    new BezelError("bad-argument", `The icon ${path} ${problem}`, { cause });
  const damaged = (cause: unknown): never => {
    throw refuse("is damaged. Export it again.", cause);
  };
  // Editors often leave flaws that libpng only warns about, such as a faulty colour profile.
  const image = sharp(png, { failOn: "error" });
  const { width, height } = await image.metadata().catch(damaged);
  const longest = Math.max(width, height);
  if (longest < SMALLEST)
    throw refuse(`is ${width} by ${height} pixels, and a menu needs ${SMALLEST}. Use one of 256 or 512 pixels a side.`);
  const scaled = (side: number) =>
    image
      .clone()
      .ensureAlpha()
      .resize(side, side, { fit: "contain", background: "#0000" })
      .png({ compressionLevel: 9 });
  const sides = SIDES.filter((side) => side <= longest);
  return new Map(
    await Promise.all(sides.map(async (side) => [side, await scaled(side).toBuffer().catch(damaged)] as const)),
  );
}
