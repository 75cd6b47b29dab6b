import { basename, dirname, join, parse, relative, sep } from "node:path";
import { typeByExtension } from "../../http/media-type.ts";
import { directory, type Provider } from "../../index.ts";
import { type MarkdownOptions, withMarkdown } from "../markdown/provider.ts";
import { isAsset, UNCACHED, withHiddenAssets } from "../page-parts.ts";
import { isMarkdown } from "../served.ts";
import { onlyNamedFiles } from "./named-files.ts";
import { withOuterFiles } from "./outer-files.ts";

export type Warn = (message: string) => void;

/** A provider, and the path at which it serves the target. */
interface Site {
  provider: Provider;
  path: string;
}

/**
 * No script that is served with Markdown can run, so it asks only for what it names, and may show any picture on the
 * disk. Another file outside its folder is served only if it is Markdown too, or if the user follows a link to it.
 */
function markdownSite(file: string, options: MarkdownOptions): Site {
  const { root, dir } = parse(file);
  const headers = { "content-security-policy": "script-src 'none'" };
  const all = directory(root, { headers, dotFiles: true });
  const path = relative(root, file).replaceAll(sep, "/");
  const folders = path.split("/").slice(0, -1);
  const files: Provider = (request, mount) => {
    if (mount.path === path || isAsset(request, mount.path)) return all(request, mount);
    // The dot folders in which the target itself lies hide nothing.
    const names = mount.path.split("/");
    const differing = folders.findIndex((name, depth) => name !== names[depth]);
    const shared = differing < 0 ? folders.length : differing;
    const top = join(root, ...folders.slice(0, shared));
    if (top !== dir && !isMarkdown(mount.path) && !request.headers.has("sec-fetch-user")) return undefined;
    return directory(top, { headers })(request, { ...mount, path: names.slice(shared).join("/") });
  };
  return { provider: withMarkdown(files, options), path };
}

/** A page gets the assets in its folder and the other files there that it names, and some assets that it names outside. */
async function pageSite(file: string, type: string | undefined, options: MarkdownOptions, warn: Warn): Promise<Site> {
  const [folder, name] = [dirname(file), basename(file)];
  const itself = directory(folder, { dotFiles: true });
  const neighbours = withMarkdown(
    withHiddenAssets((more) => directory(folder, { ...UNCACHED, ...more })),
    options,
  );
  const own: Provider = (request, mount) =>
    mount.path === name
      ? itself(request, { ...mount, mimeType: (path) => type ?? mount.mimeType(path) })
      : neighbours(request, mount);
  const { provider, path } = /html/.test(type ?? typeByExtension(file))
    ? await withOuterFiles(own, folder, name)
    : { provider: own, path: name };
  return { provider: onlyNamedFiles(provider, path, warn), path };
}

/** Serves a file that may have come from anyone, and that lies among files of the user's. `type` overrules its name. */
export async function singleFile(
  file: string,
  type: string | undefined,
  options: MarkdownOptions & { warn: Warn },
): Promise<Site> {
  return isMarkdown(file) && !type ? markdownSite(file, options) : await pageSite(file, type, options, options.warn);
}
