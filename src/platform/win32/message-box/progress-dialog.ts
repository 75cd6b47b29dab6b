import type { ProgressBox } from "../../message-boxes.ts";
import { library, loadKoffi } from "../win32.ts";

const ole32 = /* @__PURE__ */ library("ole32.dll", [
  "int CoInitializeEx(void *reserved, uint32 model)",
  "int CLSIDFromString(str16 text, void *id)",
  "int CoCreateInstance(void *kind, void *outer, uint32 context, void *id, _Out_ void **object)",
]);

const CLSID_PROGRESS_DIALOG = "{F8383852-FCD3-11D1-A6B9-006097DF5BD4}";
const IID_PROGRESS_DIALOG = "{EBBC7C04-315E-11D2-B62F-006097DF5BD4}";
const [COINIT_APARTMENTTHREADED, CLSCTX_INPROC_SERVER] = [2, 1];
/** The methods of IProgressDialog: the place of each in its table, and the types of its arguments. */
const METHODS = {
  Release: [2],
  StartProgressDialog: [3, "void *", "void *", "uint32", "void *"],
  StopProgressDialog: [4],
  SetTitle: [5, "str16"],
  HasUserCancelled: [7],
  SetProgress: [8, "uint32", "uint32"],
  SetLine: [10, "uint32", "str16", "int", "void *"],
} as const;
const STEPS = 1000;
const CANCEL_POLL_MS = 200;

function guid(text: string): Buffer {
  const id = Buffer.alloc(16);
  ole32.CLSIDFromString(text, id);
  return id;
}

/** Shows the shell's own progress dialog, which runs on a thread of its own. */
export function showProgress(title: string, text: string, onCancel: () => void): ProgressBox {
  const koffi = loadKoffi();
  const created = [null];
  ole32.CoInitializeEx(null, COINIT_APARTMENTTHREADED);
  ole32.CoCreateInstance(guid(CLSID_PROGRESS_DIALOG), null, CLSCTX_INPROC_SERVER, guid(IID_PROGRESS_DIALOG), created);
  const [dialog] = created;
  // The work can go on without a dialog.
  if (!dialog) return { update() {}, close() {} };
  const table = koffi.decode(koffi.decode(dialog, "void *"), "void *", METHODS.SetLine[0] + 1);
  const method = (name: keyof typeof METHODS) => {
    const [index, ...types] = METHODS[name];
    const call = koffi.decode(table[index], koffi.proto("__stdcall", null, "int", ["void *", ...types]));
    return (...args: unknown[]): number => call(dialog, ...args);
  };
  const [setProgress, hasUserCancelled] = [method("SetProgress"), method("HasUserCancelled")];
  method("SetTitle")(title);
  method("SetLine")(1, text, 0, null);
  method("StartProgressDialog")(null, null, 0, null);
  const poll = setInterval(() => hasUserCancelled() && onCancel(), CANCEL_POLL_MS);
  return {
    update: (fraction) => void setProgress(Math.round(fraction * STEPS), STEPS),
    close() {
      clearInterval(poll);
      method("StopProgressDialog")();
      method("Release")();
    },
  };
}
