/** The Linux programs that have a stand-in under Wine, by the name of its .exe, with their Debian packages. */
export const PROGRAMS = {
  msedge: { command: "chromium", package: "chromium", isBrowser: true },
  "chrome-headless-shell": { command: "chromium-headless-shell", package: "chromium-headless-shell", isBrowser: true },
  "fc-match": { command: "fc-match", package: "fontconfig" },
  ffmpeg: { command: "ffmpeg", package: "ffmpeg" },
  ffprobe: { command: "ffprobe", package: "ffmpeg" },
  makensis: { command: "makensis", package: "nsis" },
  openssl: { command: "openssl", package: "openssl" },
  pdffonts: { command: "pdffonts", package: "poppler-utils" },
  pdfimages: { command: "pdfimages", package: "poppler-utils" },
  pdfinfo: { command: "pdfinfo", package: "poppler-utils" },
  pdftoppm: { command: "pdftoppm", package: "poppler-utils" },
  pdftotext: { command: "pdftotext", package: "poppler-utils" },
  qpdf: { command: "qpdf", package: "qpdf" },
  // Windows has had its own tar since 2018, and Wine has none.
  tar: { command: "tar", package: "tar" },
  wmctrl: { command: "wmctrl", package: "wmctrl" },
  xdelta3: { command: "xdelta3", package: "xdelta3" },
  xdotool: { command: "xdotool", package: "xdotool" },
  zstd: { command: "zstd", package: "zstd" },
};
