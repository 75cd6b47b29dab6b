import type { TypeObject } from "koffi";
import { library, loadKoffi } from "../win32.ts";
import type { Handle } from "./user32.ts";

const shell32 = library("shell32.dll", [
  "int SHGetPropertyStoreForWindow(intptr_t window, void *id, _Out_ void **store)",
]);
const ole32 = library("ole32.dll", [
  "int CoInitializeEx(void *reserved, uint32 model)",
  "int CLSIDFromString(str16 text, void *id)",
  "int PropVariantClear(void *value)",
]);

const IID_IPROPERTYSTORE = "{886D8EEB-8CF2-4446-8D02-CDBA1DBDCF99}";
/** The set of properties System.AppUserModel, and the numbers of some of them. */
const APP_USER_MODEL = "{9F4C2855-9F79-4B39-A8D0-E1D42DE1D5F3}";
const [RELAUNCH_COMMAND, RELAUNCH_ICON, RELAUNCH_NAME, ID] = [2, 3, 4, 5];
const VT_LPWSTR = 31;
const COINIT_APARTMENTTHREADED = 2;
const LONGEST_ID = 128;

/** Returns a PROPERTYKEY, whose first 16 bytes are a GUID. */
function keyOf(guid: string, number = 0): Buffer {
  const key = Buffer.alloc(20);
  ole32.CLSIDFromString(guid, key);
  key.writeUInt32LE(number, 16);
  return key;
}

let methodTypes: Record<"release" | "access", TypeObject> | undefined;

/** Opens the IPropertyStore of a window. A value is a PROPVARIANT, which has its type at 0 and its content at 8. */
function propertiesOf(window: Handle) {
  const koffi = loadKoffi();
  if (!methodTypes) ole32.CoInitializeEx(null, COINIT_APARTMENTTHREADED);
  methodTypes ??= {
    release: koffi.proto("__stdcall", null, "uint32", ["void *"]),
    access: koffi.proto("__stdcall", null, "int", ["void *", "void *", "void *"]),
  };
  const { release, access } = methodTypes;
  const opened = [null];
  if (shell32.SHGetPropertyStoreForWindow(window, keyOf(IID_IPROPERTYSTORE), opened) < 0) return undefined;
  const [store] = opened;
  const [, , Release, , , GetValue, SetValue] = koffi.decode(koffi.decode(store, "void *"), "void *", 7);
  return {
    /** Returns undefined if Windows refuses. */
    get(number: number): string | undefined {
      const value = Buffer.alloc(24);
      if (koffi.call(GetValue, access, store, keyOf(APP_USER_MODEL, number), value) < 0) return undefined;
      const text = value.readUInt16LE(0) === VT_LPWSTR ? koffi.decode(value, 8, "str16") : "";
      ole32.PropVariantClear(value);
      return text;
    },
    /** An empty text removes the property. */
    set(number: number, text: string): void {
      // The text lies behind the value that points to it, so that both live for as long as the call.
      const value = Buffer.alloc(24 + 2 * text.length + 2);
      if (text) {
        value.write(text, 24, "utf16le");
        value.writeUInt16LE(VT_LPWSTR, 0);
        value.writeBigUInt64LE(koffi.address(value) + 24n, 8);
      }
      koffi.call(SetValue, access, store, keyOf(APP_USER_MODEL, number), value);
    },
    [Symbol.dispose]: (): void => void koffi.call(Release, release, store),
  };
}

/**
 * Gives a window the AppUserModelID by which the taskbar groups it and finds the app's shortcut. With `onlyIfChanged`
 * it does so only if the window is seen to have another, as it has after Chromium has set its own again.
 */
export function setTaskbarIdentity(window: Handle, name: string, onlyIfChanged = false): void {
  const id = name.slice(0, LONGEST_ID);
  using properties = propertiesOf(window);
  if (!properties || (onlyIfChanged && (properties.get(ID) ?? id) === id)) return;
  // With Chromium's values for these, a pinned button would start the browser and not the app.
  for (const number of [RELAUNCH_COMMAND, RELAUNCH_ICON, RELAUNCH_NAME]) properties.set(number, "");
  properties.set(ID, id);
}
