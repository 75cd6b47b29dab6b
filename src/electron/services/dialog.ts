import type { ChooseFilesOptions, MessageBoxOptions, View } from "../../index.ts";
import { browser, isLaunched } from "../browser.ts";
import type { BoxResult } from "../host/desktop.ts";
import { host, wait } from "../host-thread.ts";
import { ignored } from "../members/unsupported.ts";
import { isWindow, viewOfWindow } from "../windows/registry.ts";

interface FileOptions {
  title?: string;
  defaultPath?: string;
  buttonLabel?: string;
  filters?: { extensions: string[] }[];
  properties?: string[];
}

interface BoxOptions {
  type?: string;
  title?: string;
  message?: string;
  detail?: string;
  icon?: unknown;
  buttons?: string[];
  defaultId?: number;
  cancelId?: number;
  checkboxLabel?: string;
  checkboxChecked?: boolean;
  normalizeAccessKeys?: boolean;
  signal?: AbortSignal;
}

type Arguments<T> = [window: object | null | undefined, options?: T] | [options?: T];

/** The options that must be texts, with what Electron's errors call them. */
const TEXTS = {
  title: "Title",
  message: "Message",
  detail: "Detail",
  buttonLabel: "Button label",
  defaultPath: "Default path",
  nameFieldLabel: "Name field label",
  checkboxLabel: "checkboxLabel",
};

function ownerAndOptions<T extends object>([first, second]: Arguments<T>): [View | undefined, Partial<T>] {
  if (!isLaunched()) throw new Error("dialog module can only be used after app is ready");
  const options = (first && !isWindow(first) ? first : second) ?? {};
  for (const [name, what] of Object.entries(TEXTS))
    if (!["string", "undefined"].includes(typeof Reflect.get(options, name)))
      throw new TypeError(`${what} must be a string`);
  return [isWindow(first) ? viewOfWindow(first) : undefined, options];
}

function chooseFiles(isSave: boolean, given: Arguments<FileOptions>): Promise<string[] | undefined> {
  const [owner, { title, defaultPath, buttonLabel, filters, properties = [] }] = ownerAndOptions(given);
  if (!Array.isArray(properties)) throw new TypeError("Properties must be an array");
  if (buttonLabel) ignored("the buttonLabel of a file dialog");
  if (properties.includes("showHiddenFiles")) ignored("showHiddenFiles in a file dialog");
  if (properties.includes("openDirectory") && properties.includes("multiSelections"))
    ignored("multiSelections in a dialog for folders");
  const files = properties.includes("multiSelections") ? "open-multiple" : "open";
  const options: ChooseFilesOptions = {
    mode: isSave ? "save" : properties.includes("openDirectory") ? "folder" : files,
    title: title || undefined,
    name: defaultPath,
    // bezel's dialogs have one filter, which lists whatever any of these would.
    accept: [...new Set(filters?.flatMap(({ extensions }) => extensions))].map((each) =>
      each === "*" ? "*/*" : `.${each}`,
    ),
  };
  return host().chooseFiles(owner ?? browser("dialog"), options);
}

function askInBox(given: Arguments<BoxOptions>): Promise<BoxResult> {
  const [owner, options] = ownerAndOptions(given);
  const { type = "none", title, message = "", detail, buttons = [], defaultId, checkboxLabel, signal } = options;
  if (!["none", "info", "warning", "error", "question"].includes(type)) throw new TypeError("Invalid message box type");
  if (!Array.isArray(buttons)) throw new TypeError("Buttons must be an array");
  if (options.checkboxChecked && !checkboxLabel)
    throw new Error("checkboxChecked requires that checkboxLabel also be passed");
  if (options.icon) ignored("the icon of a message box");
  const labels = buttons.map((label) => (options.normalizeAccessKeys ? label.replace(/&(&?)/g, "$1") : label));
  const refusing = labels.findIndex((label) => /^(cancel|no)$/i.test(label));
  const kind = type === "none" ? undefined : (type as MessageBoxOptions["kind"]);
  return host().askInBox(
    browser("dialog"),
    { kind, title: title || undefined, message, detail, owner, signal },
    {
      labels,
      defaultId,
      cancelId: options.cancelId ?? (refusing >= 0 ? refusing : Number(defaultId === 0 && labels.length > 1)),
      checkboxLabel,
      checkboxChecked: !!options.checkboxChecked,
    },
  );
}

export const dialog = {
  showOpenDialogSync: (...given: Arguments<FileOptions>) => wait(chooseFiles(false, given)),
  showOpenDialog: (...given: Arguments<FileOptions>) =>
    chooseFiles(false, given).then((paths) => ({ canceled: !paths, filePaths: paths ?? [] })),

  showSaveDialogSync: (...given: Arguments<FileOptions>) => wait(chooseFiles(true, given))?.[0] ?? "",
  showSaveDialog: (...given: Arguments<FileOptions>) =>
    chooseFiles(true, given).then((paths) => ({ canceled: !paths, filePath: paths?.[0] ?? "" })),

  showMessageBoxSync: (...given: Arguments<BoxOptions>) => wait(askInBox(given)).response,
  showMessageBox: (...given: Arguments<BoxOptions>) => askInBox(given),

  showErrorBox(...given: [title: string, content: string]): void {
    if (given.length < 2) throw new TypeError("Insufficient number of arguments.");
    const bad = given.findIndex((text) => typeof text !== "string");
    if (bad >= 0) throw new TypeError(`Error processing argument at index ${bad}: it must be a string.`);
    const [message, detail] = given;
    if (isLaunched()) wait(askInBox([{ type: "error", message, detail }]));
    // Electron on Linux shows no box before it is ready either.
    else console.error(`${message}\n${detail}`);
  },
};
