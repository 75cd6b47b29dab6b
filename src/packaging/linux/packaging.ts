import type { Packaging } from "../system.ts";
import { deb } from "./deb.ts";
import { copyNode } from "./node-binary.ts";
import { tarball } from "./tarball.ts";

export const linuxPackaging: Packaging = { copyNode, installers: { deb, "tar.gz": tarball } };
