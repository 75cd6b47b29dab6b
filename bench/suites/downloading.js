// A page downloads 1 GiB from a real TLS server.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { expectEqual, listen, MiB, peakMegabytes, selfSigned, timed } from "../measure.js";
import { launchers } from "../peers.js";

export const contenders = ["bezel", "chromium"];
export const rounds = 3;
export const figures = {
  speed: { label: "A 1 GiB download, MiB/s", peers: ["chromium"], atLeast: 0.7 },
  memory: { label: "Node's peak memory, MB", atMost: 200 },
};

const setUps = {
  async bezel(args, folder, done) {
    const { launch, saveToFolder } = await import("bezel");
    const app = await launch({ offscreen: true, args });
    app.use({ ...saveToFolder(folder), onDownloadUpdated: ({ download }) => download.finished.then(done) });
    return { page: await app.open(), close: () => app.close() };
  },
  async chromium(args, downloadPath, done) {
    const started = await (await launchers.puppeteer())(args);
    const session = await started.browser.target().createCDPSession();
    await session.send("Browser.setDownloadBehavior", { behavior: "allow", downloadPath, eventsEnabled: true });
    session.on("Browser.downloadProgress", ({ state }) => state === "inProgress" || done());
    return started;
  },
};

export async function measure(contender) {
  const { key, cert, publicKeyHash } = selfSigned();
  const headers = { "content-disposition": "attachment; filename=big.bin", "content-length": 1024 * MiB };
  const origin = await listen(
    createServer({ key, cert }, (_, response) =>
      pipeline(Array(1024).fill(Buffer.alloc(MiB, "x")), response.writeHead(200, headers)),
    ),
    "https",
  );
  const folder = mkdtempSync(join(tmpdir(), "bench-download-"));
  let done;
  const finished = new Promise((resolve) => {
    done = resolve;
  });
  const { page, close } = await setUps[contender](
    [`--ignore-certificate-errors-spki-list=${publicKeyHash}`],
    folder,
    done,
  );
  const time = await timed(() => Promise.all([page.evaluate(`void (location.href = "${origin}/")`), finished]));
  expectEqual(statSync(join(folder, "big.bin")).size, 1024 * MiB);
  await close();
  rmSync(folder, { recursive: true });
  return { speed: 1024 / (time / 1000), memory: peakMegabytes() };
}
