import { execFileSync } from "node:child_process";
import { createHash, X509Certificate } from "node:crypto";
import { once } from "node:events";
import { cpus } from "node:os";

export const MiB = 2 ** 20;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[sorted.length >> 1];
}

/** Milliseconds that `work` takes. */
export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function medianOf(count, measure) {
  const values = [];
  while (values.length < count) values.push(await measure(values.length));
  return median(values);
}

export const peakMegabytes = () => (process.resourceUsage().maxRSS * 1024) / 1e6;

/** Resolves to the server's origin. It does not keep the process alive. */
export async function listen(server, scheme = "http") {
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `${scheme}://127.0.0.1:${server.address().port}`;
}

/** Fails the run, so that no figure comes from work that was not done. */
export function expectEqual(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${expected}, and got ${actual}.`);
}

export function selfSigned() {
  const args = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=bench -days 1 -keyout - -out -";
  const pem = execFileSync("openssl", args.split(" "), { stdio: ["ignore", "pipe", "ignore"] });
  const keyInfo = new X509Certificate(pem).publicKey.export({ type: "spki", format: "der" });
  return { key: pem, cert: pem, publicKeyHash: createHash("sha256").update(keyInfo).digest("base64") };
}

/** Milliseconds of CPU that the whole machine has used. */
export const processorTime = () =>
  cpus().reduce((sum, { times }) => sum + times.user + times.sys + times.nice + times.irq, 0);
