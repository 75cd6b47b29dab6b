import { lstatSync } from "node:fs";
import { readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { execValue } from "../../platform/linux/entry-text.ts";
import { runTool } from "../../platform/run-tool.ts";
import type { InstallerFormat } from "../system.ts";
import { makeReadable, writePrefix } from "./prefix.ts";

/**
 * The menu entry needs a quoted script to find the home folder, but outside the large desktops xdg-open splits an entry's
 * command at every space. So this part of the launcher puts the program's path there, if that needs no quotes.
 */
function entryRewriter(id: string): string {
  return `bezel_program=$HOME/.local/bin/${id} bezel_entry=$HOME/.local/share/applications/${id}.desktop
case $bezel_program in
  *[![:alnum:]_./@+-]*) ;;
  *) [ -x "$bezel_program" ] && [ ! -L "$bezel_entry" ] && grep -qs '^Exec=sh -c "test -x ' "$bezel_entry" &&
    sed -i "s|^Exec=sh -c .* ${id}|Exec=$bezel_program|" "$bezel_entry" 2>/dev/null ;;
esac`;
}

/**
 * A relative link would miss the program where bin/ is itself a link, as GNU Stow makes it. So a script looks above the
 * folder that it was called in, above the one that it really is in, and in ~/.local.
 */
function launcherOf(id: string): string {
  return `#!/bin/sh
${entryRewriter(id)}
for prefix in "$(CDPATH= cd -- "$(dirname -- "$0")/.." && pwd)" "$(dirname -- "$(readlink -f -- "$0")")/.." "$HOME/.local"; do
  [ -x "$prefix/lib/${id}/${id}" ] && exec "$prefix/lib/${id}/${id}" "$@"
done
echo "Cannot find lib/${id}/${id}. Unpack the app again." >&2
exit 127
`;
}

export const tarball: InstallerFormat = {
  tool: { command: "tar", package: "tar" },
  async write(app, work) {
    const { id } = app;
    const name = `${id}-${app.version}-linux${app.usesSystemNode ? "" : `-${process.arch}`}`;
    const root = join(work, name);
    // Many desktop sessions do not have ~/.local/bin on their PATH.
    const start = `test -x ~/.local/bin/${id} && exec ~/.local/bin/${id} "$@"; exec ${id} "$@"`;
    await writePrefix(app, root, execValue(["sh", "-c", start, id]));
    await writeFile(join(root, "bin", id), launcherOf(id), { mode: 0o755 });
    await makeReadable(root);
    // An entry for a folder would make tar change the mode of the user's own, or replace it if it is a link.
    const paths = (await readdir(root, { recursive: true })).sort().map((path) => join(name, path));
    await writeFile(join(work, "files"), paths.filter((path) => !lstatSync(join(work, path)).isDirectory()).join("\0"));
    const owner = ["--owner=0", "--group=0", "--numeric-owner"];
    await runTool("tar", [...owner, "-czf", `${name}.tar.gz`, "--null", "-T", "files"], work);
    return join(work, `${name}.tar.gz`);
  },
};
