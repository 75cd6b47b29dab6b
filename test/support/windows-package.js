import { NtExecutable, NtExecutableResource, Resource } from "resedit";
import { packageApp } from "../../src/packaging/package-app.ts";
import { SEA_FUSE } from "../../src/packaging/system.ts";

/** It has each thing that NSIS gives a meaning to, and ends in the one that would swallow a closing quote. */
export const ODD_TEXT = `Zoë's "日本😀" \`a\` & $INSTDIR \${NSISDIR} $%PATH% $(^Name) $\\n ; /* \r\n!error x $\\`;
export const ODD_LINE = ODD_TEXT.replace(/\s+/g, " ");

/** A small file with all that packaging reads of a node.exe. It cannot be run, but it compresses at once. */
export function smallNode({ version = process.versions.node, is32Bit = false, fuse = `${SEA_FUSE}:0` } = {}) {
  const node = NtExecutable.createEmpty(is32Bit, false);
  const resources = NtExecutableResource.from(node);
  const info = Resource.VersionInfo.createEmpty();
  info.setFileVersion(`${version}.0`, 1033);
  info.outputToResourceEntries(resources.entries);
  resources.entries.push({ type: 10, id: 1, lang: 1033, codepage: 0, bin: new TextEncoder().encode(fuse).buffer });
  resources.outputResource(node);
  return Buffer.from(node.generate());
}

export async function packForWindows(folder, options) {
  const [written, warnings] = [[], []];
  const hooks = { warn: (text) => warnings.push(text), onWritten: (path) => written.push(path) };
  await packageApp({ folder, target: "windows", ...hooks, ...options });
  return { written, warnings };
}
