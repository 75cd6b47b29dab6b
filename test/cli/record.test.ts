import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { bezel, run } from "../support/processes.js";

const SIZE = ["--width", "64", "--height", "64"];

/** Half a second after it has loaded, the page turns white and starts a tone. */
const CLAP = `<body style="background: black"><script>
  const tone = new OscillatorNode(new AudioContext(), { frequency: 1000 });
  tone.start();
  onload = () => setTimeout(() => {
    document.body.style.background = "white";
    tone.connect(tone.context.destination);
  }, 500);
</script>`;

test("record --audio has the page's sound beside its picture", async () => {
  const cwd = folderWith({ "a.html": CLAP });
  const args = ["record", "a.html", "--audio", "--seconds", "2", ...SIZE];
  expect(await bezel(args, { cwd })).toMatchObject({ code: 0, stderr: "" });
  await run("ffmpeg", "-i a.mp4 -s 1x1 -pix_fmt gray -f rawvideo light -ac 1 -ar 8000 -f s8 sound".split(" "), { cwd });
  const light = [...readFileSync(join(cwd, "light"))];
  const sound = [...new Int8Array(readFileSync(join(cwd, "sound")))];
  const flash = (light.findLastIndex((value) => value < 128) + 1) / 30;
  const beep = sound.findIndex((value) => value > 40) / 8000;
  expect([light.length, Math.round(sound.length / 800)]).toEqual([60, 20]);
  expect([flash > 0.2, beep > 0.2]).toEqual([true, true]);
  // A busy machine delays the page's own drawing, so this bound is far looser than the usual offset.
  expect(Math.abs(flash - beep)).toBeLessThan(0.3);
});

test.each([
  [["--seconds", "9999", "--time-limit", "1.5"], /did not finish within 1.5 seconds. Raise --time-limit/],
  [["--audio", "--time-limit", "5"], /--time-limit must be above --seconds/],
  [["--audio", "-o", "a.GIF"], /a\.GIF cannot hold sound/],
])("record %j fails, and leaves no file", async (flags, message) => {
  const cwd = folderWith();
  const result = await bezel(["record", "about:blank", ...SIZE, ...flags], { cwd });
  expect([result.code, result.stderr, readdirSync(cwd)]).toEqual([1, expect.stringMatching(message), []]);
});

test.each([
  ["mp4", 1281, 721],
  ["mp4", 64, 64],
  ["webm", 64, 64],
  ["avi", 1280, 720],
  ["gif", 65, 65],
  ["apng", 65, 65],
])("a .%s of %i by %i has the page's colours up to its edges", async (format, width, height) => {
  const cwd = folderWith({ "a.html": '<body style="background: rgb(30 200 60)">' });
  const args = `record a.html -o a.${format} --seconds 0.1 --width ${width} --height ${height}`.split(" ");
  expect(await bezel(args, { cwd })).toMatchObject({ code: 0, stderr: "" });
  const decode = `-i a.${format} -frames:v 1 -vf scale=flags=accurate_rnd+full_chroma_int -pix_fmt rgb24 -f rawvideo -`;
  const { bytes } = await run("ffmpeg", decode.split(" "), { cwd });
  const error = bytes.reduce((most, value, at) => Math.max(most, Math.abs(value - [30, 200, 60][at % 3])), 0);
  expect(bytes.length).toBeGreaterThanOrEqual(width * height * 3);
  expect(error).toBeLessThanOrEqual(/gif|apng/.test(format) ? 0 : 3);
  const probe = await run("ffprobe", ["-show_entries", "stream=color_space", `a.${format}`], { cwd });
  expect(probe.stdout.includes("smpte170m")).toBe(/mp4|webm/.test(format));
});
