// Waits for the HLS playlist that a page loads, then fetches its segments with the page's cookies.
// Usage: node examples/playlist-sniffer.js URL [OUTPUT]
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { launch } from "bezel";

const [page, output = "video.ts"] = process.argv.slice(2);
const app = await launch({ offscreen: true, args: ["--autoplay-policy=no-user-gesture-required"] });

async function* segments({ url, text }) {
  for (const line of text.split(/\r?\n/).filter((each) => each && !each.startsWith("#"))) {
    const response = await app.fetch(new URL(line, url), { headers: { referer: page } });
    if (!response.ok) throw new Error(`${response.url} answered ${response.status}.`);
    console.log(response.url);
    yield* response.body;
  }
}

try {
  const playlist = new Promise((resolve, reject) => {
    setTimeout(reject, 30_000, new Error("The page loaded no playlist.")).unref();
    app.capture("*.m3u8", async (response) => {
      const text = await response.text();
      // A master playlist only lists others, of which the player then loads one.
      if (text.includes("#EXTINF")) resolve({ url: response.url, text });
    });
  });
  await app.open(page);
  await pipeline(segments(await playlist), createWriteStream(output));
} finally {
  await app.close();
}
