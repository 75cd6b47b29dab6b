import { extname } from "node:path";

const TAKES_RGB = /^\.(apng|webp)$/;
/** ffmpeg's own palette is fixed. One for each frame, unlike one for the whole film, keeps no frames in memory. */
const GIF_FILTERS = "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=none";
/**
 * The matrix is BT.601 at any size, and the file says so. Formats that cannot say so are read that way, and Chromium's
 * software decoder shifts the blue of BT.709.
 */
const TO_YUV = "scale=out_color_matrix=bt601:out_range=tv:flags=accurate_rnd+full_chroma_int,format=yuv420p";
const TAGS = "-colorspace smpte170m -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv".split(" ");

/** Returns ffmpeg's arguments that keep the colours of sRGB frames in the format of `path`. */
export function colourArguments(path: string, width: number, height: number): string[] {
  const extension = extname(path).toLowerCase();
  if (extension === ".gif") return ["-vf", GIF_FILTERS];
  if (TAKES_RGB.test(extension)) return [];
  // Most players need 4:2:0 chroma subsampling, which needs an even size. The last column or row is repeated for that.
  const [right, bottom] = [width % 2, height % 2];
  const even = [`pad=${width + right}:${height + bottom}`, `fillborders=right=${right}:bottom=${bottom}:mode=smear`];
  return ["-vf", [...(right || bottom ? even : []), TO_YUV].join(","), ...TAGS];
}
