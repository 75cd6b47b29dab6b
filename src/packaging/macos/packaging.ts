import { runTool } from "../../platform/run-tool.ts";
import { copyWholeNode } from "../copy-node.ts";
import type { Packaging } from "../system.ts";

/** Injecting breaks Node's signature, and an ARM Mac runs nothing unsigned, so the executable is signed again. */
export const macosPackaging: Packaging = {
  async copyNode(target) {
    await copyWholeNode(target);
    await runTool("codesign", ["--remove-signature", target]);
  },
  finishExecutable: async (file) => void (await runTool("codesign", ["--sign", "-", file])),
  installers: {},
};
