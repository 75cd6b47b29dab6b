import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ROOT } from "./files.js";
import { httpServer } from "./servers.js";

const readJson = (...path) => JSON.parse(readFileSync(join(ROOT, ...path), "utf8"));

/** An npm registry on loopback, with the packages that the checkout has installed. Resolves to its URL. */
export async function localRegistry() {
  const installed = Object.keys(readJson("package-lock.json").packages)
    .filter((folder) => folder && existsSync(join(ROOT, folder, "package.json")))
    .map((folder) => ({ folder, manifest: readJson(folder, "package.json") }));
  const tarballOf = ({ name, version }) => `/${name}/-/${basename(name)}-${version}.tgz`;
  const { origin } = await httpServer((request, response) => {
    const path = decodeURIComponent(request.url);
    const { folder } = installed.find(({ manifest }) => tarballOf(manifest) === path) ?? {};
    if (folder) {
      const args = ["-cf", "-", `--exclude=${basename(folder)}/node_modules`, basename(folder)];
      return spawn("tar", args, { cwd: join(ROOT, dirname(folder)) }).stdout.pipe(response);
    }
    const versions = installed
      .filter(({ manifest }) => `/${manifest.name}` === path)
      .map(({ manifest }) => [manifest.version, { ...manifest, dist: { tarball: origin + tarballOf(manifest) } }]);
    if (versions.length === 0) return response.writeHead(404).end("{}");
    const [[latest]] = versions;
    response.end(
      JSON.stringify({ name: path.slice(1), "dist-tags": { latest }, versions: Object.fromEntries(versions) }),
    );
  });
  return origin;
}
