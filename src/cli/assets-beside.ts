import { pathOf } from "../documents/served.ts";
import type { Target } from "../documents/target.ts";
import { type Assets, orElse } from "../render/assets.ts";

/**
 * A job has its assets at its root. Markdown, and a page that names files outside its folder, are served further down,
 * so they get the assets beside them too.
 */
export function withAssetsBeside(target: Target, assets: Assets | undefined): Target {
  if (!assets || !target.provider) return target;
  const folder = pathOf(new URL(".", target.url));
  if (folder === "") return target;
  const provider = orElse(target.provider, (request, mount) =>
    mount.path.startsWith(folder)
      ? assets.provider(request, { ...mount, path: mount.path.slice(folder.length) })
      : undefined,
  );
  return { ...target, provider };
}
