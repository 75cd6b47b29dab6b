/** A key as it was pressed. `key` is in lower case, and `isEditing` says that the focus is in a text field. */
export interface Press {
  key: string;
  control: boolean;
  meta: boolean;
  alt: boolean;
  shift: boolean;
  isEditing: boolean;
}

/**
 * What is done to keep a key from Chromium. A "reserved" one is for tabs, windows or DevTools, so no page can rely on it,
 * and it is cancelled at once. A "shortcut" is cancelled once the page has seen it. A "free" one is left alone.
 */
export type Treatment = "reserved" | "shortcut" | "free";

function withoutCommand({ key, shift }: Press): Treatment {
  if (/^(f12|browser(back|forward))$/.test(key)) return "reserved";
  return /^(f(1|3|5|6|7|11)|browser\w+)$/.test(key) || (shift && key === "escape") ? "shortcut" : "free";
}

/** The table for Linux and Windows. Control with Alt is how some layouts type characters. */
export function treatOnPc(press: Press): Treatment {
  const { key, control, alt, shift } = press;
  if (alt && ["arrowleft", "arrowright", "home"].includes(key)) return "shortcut";
  if (!control || alt) return withoutCommand(press);
  if (/^([tnwq]|f4)$/.test(key) || (shift && /^[ijc]$/.test(key))) return "reserved";
  if (/^[defghjkloprsu0=+_-]$/.test(key) || (shift && /^([abm]|delete)$/.test(key))) return "shortcut";
  return withoutCommand(press);
}

/** Chrome's menu bar has a use for most Command chords, so this lists those that belong to the system or to editing. */
export function treatOnMac(press: Press): Treatment {
  const { key, control, meta, alt, shift, isEditing } = press;
  if (!meta || /^(meta|control|alt|shift)$/.test(key)) return withoutCommand(press);
  // These quit, close, hide, minimize, change windows, and show the full screen and the emoji picker.
  const isSystems = control ? /^[f ]$/.test(key) : key === "`" || (!shift && (alt ? /^[hm]$/ : /^[qwhm]$/).test(key));
  const edits = shift ? /^[vz]$/.test(key) : !alt && /^[acvxz]$/.test(key);
  const editsText =
    isEditing && !alt && (key.startsWith("arrow") || (!shift && /^([biu]|backspace|delete)$/.test(key)));
  if (isSystems || edits || editsText || key === "arrowup" || key === "arrowdown") return "free";
  return /^[tnwq]$/.test(key) || (alt && /^[ijc]$/.test(key)) ? "reserved" : "shortcut";
}
