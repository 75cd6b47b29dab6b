import type { AppDescription } from "../../desktop/description.ts";

const oneLine = (text: string): string => text.replace(/\s+/g, " ");

/** In Debian's order a "~" comes before the end of a version, as a prerelease does before its release. */
export const debianVersion = (version: string): string => version.replace(/^([\d.]+)-/, "$1~").replaceAll("-", ".");

/** Each further line of a field begins with a space, and an empty one is spelled as a dot. */
function descriptionOf({ productName, description }: AppDescription): string {
  const lines = description?.split("\n").map((line) => ` ${line.replaceAll("\t", " ").trimEnd() || "."}`) ?? [];
  return [oneLine(productName), ...lines].join("\n");
}

/** The control file of a Debian package. `size` is in KiB. */
export function controlFile(
  app: AppDescription,
  build: { architecture: string; depends: string[]; size: number },
): string {
  const fields = {
    Package: app.id,
    Version: debianVersion(app.version),
    Architecture: build.architecture,
    Maintainer: oneLine(app.author ?? `The authors of ${app.id}`),
    "Installed-Size": String(build.size),
    Depends: build.depends.join(", "),
    Section: "misc",
    Priority: "optional",
    Homepage: app.homepage && oneLine(app.homepage),
    Description: descriptionOf(app),
  };
  return Object.entries(fields)
    .flatMap(([name, value]) => (value ? `${name}: ${value}\n` : []))
    .join("");
}
