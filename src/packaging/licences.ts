import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { packageFolderOf } from "./native-addons.ts";
import { ownFile } from "./own-file.ts";

/**
 * The licence texts of the bundled packages, most of which ask to be passed on with their code. bezel's build
 * lists those that it has copied in.
 */
export function licencesOf(bundledFiles: string[]): string {
  const folders = new Set(bundledFiles.flatMap((file) => packageFolderOf(file) ?? []));
  const texts = [...folders].sort().flatMap((folder) =>
    readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name))
      .map(
        ({ name }) => `== ${folder.replace(/.*node_modules./, "")} ==\n\n${readFileSync(join(folder, name), "utf8")}`,
      ),
  );
  return [...texts, readFileSync(ownFile("dist/LICENSES.txt"), "utf8")].join("\n\n");
}
