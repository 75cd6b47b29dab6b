import { statSync } from "node:fs";
import { resolve } from "node:path";
import { check } from "../../base/check.ts";
import { Scope } from "../../base/scope.ts";
import type { Session } from "../../cdp/session.ts";
import { ifFramed } from "../../cdp/target-tree.ts";
import type { FeatureParts } from "../feature.ts";

type Mode = "open" | "open-multiple" | "folder";

function checkedPaths(answer: string[], mode: Mode): string[] {
  check(
    Array.isArray(answer) && (mode === "open-multiple" || answer.length <= 1),
    "The answer of onFileDialog",
    mode === "open-multiple" ? "a list of paths" : "a list of one path",
    answer,
  );
  return answer.map((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    check(
      stats && stats.isDirectory() === (mode === "folder"),
      "A path from onFileDialog",
      `a ${mode === "folder" ? "folder" : "file"} that exists`,
      path,
    );
    return resolve(path);
  });
}

async function answerChooser(
  { handlers }: FeatureParts,
  session: Session,
  backendNodeId: number,
  multiple: boolean,
  hasPicker: boolean,
): Promise<void> {
  const { attributes = [] } = (await session.send("DOM.describeNode", { backendNodeId })).node;
  const attribute = (name: string): string | undefined =>
    attributes.find((_, at) => at % 2 === 1 && attributes[at - 1] === name);
  const mode = attribute("webkitdirectory") !== undefined ? "folder" : multiple ? "open-multiple" : "open";
  const accept = (attribute("accept") ?? "")
    .split(",")
    .map((type) => type.trim())
    .filter(Boolean);
  const answer = (await handlers.decide("onFileDialog", { mode, accept })) ?? "allow";
  let files: string[] = [];
  try {
    if (typeof answer === "object") files = checkedPaths(answer, mode);
  } catch (error) {
    handlers.report(error);
  }
  if (files.length > 0) return session.send("DOM.setFileInputFiles", { backendNodeId, files });

  const { objectId = "" } = (await session.send("DOM.resolveNode", { backendNodeId })).object;
  const showsPicker = answer === "allow" && hasPicker;
  const functionDeclaration = `function () { ${showsPicker ? "this.showPicker()" : 'this.dispatchEvent(new Event("cancel", { bubbles: true }))'} }`;
  if (showsPicker) session.tell("Page.setInterceptFileChooserDialog", { enabled: false });
  session.tell("Runtime.callFunctionOn", { objectId, functionDeclaration, userGesture: showsPicker });
  if (showsPicker) session.tell("Page.setInterceptFileChooserDialog", { enabled: handlers.has("onFileDialog") });
  session.tell("Runtime.releaseObject", { objectId });
}

function intercept(parts: FeatureParts, hasPicker: boolean): Disposable {
  return parts.page.sessions.each(
    ifFramed((session) => {
      // The File System Access pickers have no element, and Chromium rejects them itself.
      return new Scope(
        session.on(
          "Page.fileChooserOpened",
          ({ backendNodeId, mode }) =>
            backendNodeId && answerChooser(parts, session, backendNodeId, mode === "selectMultiple", hasPicker),
        ),
        session.keep(
          ["Page.setInterceptFileChooserDialog", { enabled: true }],
          ["Page.setInterceptFileChooserDialog", { enabled: false }],
        ),
      );
    }),
  );
}

/** Asks `onFileDialog` when a file input is clicked, and otherwise leaves the choice to the user. */
export function watchFileDialogs(parts: FeatureParts): Disposable {
  return parts.handlers.while(["onFileDialog"], () => intercept(parts, true));
}

/** Asks `onFileDialog` when a file input is clicked, and otherwise cancels the dialog. */
export function watchUnattendedFileDialogs(parts: FeatureParts): Disposable {
  return intercept(parts, false);
}
