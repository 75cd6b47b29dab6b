import { extname } from "node:path";

/** These formats say how their YUV was made. A player takes that of any other for BT.601. */
const NAMES_ITS_COLOURS = /^\.(mp4|m4v|mov|mkv|webm)$/;
const TAKES_RGB = /^\.(apng|webp)$/;
/** ffmpeg's own palette is fixed. One for each frame, unlike one for the whole film, keeps no frames in memory. */
const GIF_FILTERS = "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=none";
const SRGB_TAGS = [
  "-colorspace",
  "bt709",
  "-color_primaries",
  "bt709",
  "-color_trc",
  "iec61966-2-1",
  "-color_range",
  "tv",
];

/** Returns ffmpeg's arguments that keep the colours of sRGB frames in the format of `path`. */
export function colourArguments(path: string, width: number, height: number): string[] {
  const extension = extname(path).toLowerCase();
  if (extension === ".gif") return ["-vf", GIF_FILTERS];
  if (TAKES_RGB.test(extension)) return [];
  const isTagged = NAMES_ITS_COLOURS.test(extension);
  // Most players need 4:2:0 chroma subsampling, which needs an even size. The last column or row is repeated for that.
  const [right, bottom] = [width % 2, height % 2];
  const even = [`pad=${width + right}:${height + bottom}`, `fillborders=right=${right}:bottom=${bottom}:mode=smear`];
  const toYuv = `scale=out_color_matrix=${isTagged ? "bt709" : "bt601"}:out_range=tv:flags=accurate_rnd+full_chroma_int`;
  const filters = [...(right || bottom ? even : []), toYuv, "format=yuv420p"];
  return ["-vf", filters.join(","), ...(isTagged ? SRGB_TAGS : [])];
}
