import type { Protocol } from "devtools-protocol";
import type { Input, Modifier } from "../../api/input.ts";
import { check } from "../../base/check.ts";
import { platform } from "../../platform/current.ts";

const BITS: Record<Modifier, number> = { alt: 1, control: 2, meta: 4, shift: 8 };
const MODIFIER_NAMES = new Map<string, Modifier>(
  Object.entries({
    alt: "alt",
    option: "alt",
    control: "control",
    ctrl: "control",
    meta: "meta",
    cmd: "meta",
    command: "meta",
    shift: "shift",
    mod: platform.keyboard.shortcutModifier,
  } as const),
);

/** Windows' key codes, which Chromium uses on every system. */
const NAMED: Record<string, number> = {
  Backspace: 8,
  Tab: 9,
  Enter: 13,
  Shift: 16,
  Control: 17,
  Alt: 18,
  Pause: 19,
  CapsLock: 20,
  Escape: 27,
  PageUp: 33,
  PageDown: 34,
  End: 35,
  Home: 36,
  ArrowLeft: 37,
  ArrowUp: 38,
  ArrowRight: 39,
  ArrowDown: 40,
  Insert: 45,
  Delete: 46,
  Meta: 91,
  ContextMenu: 93,
  ...Object.fromEntries(Array.from({ length: 24 }, (_, index) => [`F${index + 1}`, 112 + index])),
};

/** A US keyboard: each key's place, what it types without and with Shift, and its code. */
const PRINTING: [code: string, characters: string, keyCode: number][] = [
  ...[..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].map((letter): [string, string, number] => [
    `Key${letter}`,
    letter.toLowerCase() + letter,
    letter.charCodeAt(0),
  ]),
  ...[...")!@#$%^&*("].map((shifted, digit): [string, string, number] => [
    `Digit${digit}`,
    `${digit}${shifted}`,
    48 + digit,
  ]),
  ["Space", "  ", 32],
  ["Semicolon", ";:", 186],
  ["Equal", "=+", 187],
  ["Comma", ",<", 188],
  ["Minus", "-_", 189],
  ["Period", ".>", 190],
  ["Slash", "/?", 191],
  ["Backquote", "`~", 192],
  ["BracketLeft", "[{", 219],
  ["Backslash", "\\|", 220],
  ["BracketRight", "]}", 221],
  ["Quote", "'\"", 222],
];

export function modifierBits(modifiers: readonly Modifier[] = []): number {
  check(
    Array.isArray(modifiers) && modifiers.every((name) => Object.hasOwn(BITS, name)),
    "modifiers",
    'a list of "shift", "control", "alt" and "meta"',
    modifiers,
  );
  return (modifiers as Modifier[]).reduce((bits, name) => bits | BITS[name], 0);
}

const capitalized = (name: string): string => name.replace(/^./, (first) => first.toUpperCase());

/** Splits a chord, and gives each modifier its one name. It does not validate. */
function splitChord(chord: string): { modifiers: string[]; given: string } {
  const names = chord.split(/\+(?=.)/s);
  const given = names.pop() ?? "";
  return { modifiers: names.map((name) => MODIFIER_NAMES.get(name.toLowerCase()) ?? name), given };
}

/** Returns the names that a menu shows. `parseChord` would show "Shift+1" as "Shift+!". */
export function chordLabels(chord: string): string[] {
  const { modifiers, given } = splitChord(chord);
  return [...modifiers, given].map(capitalized);
}

export function parseChord(chord: string): { modifiers: Modifier[]; key: string } {
  const { modifiers, given } = splitChord(typeof chord === "string" ? chord : "");
  const lower = given.toLowerCase();
  const named =
    lower === "space"
      ? " "
      : Object.keys(NAMED).find((name) => name.toLowerCase() === (lower === "esc" ? "escape" : lower));
  check(
    (named || [...given].length === 1) && modifiers.every((name) => Object.hasOwn(BITS, name)),
    "The chord",
    'such as "Enter" or "Control+Shift+S"',
    chord,
  );
  const shifted = PRINTING.find(([, characters]) => characters[0] === lower)?.[1][1] ?? given;
  // In "Control+A" the capital is only how a key is labelled.
  const key = named ?? (modifiers.includes("shift") ? shifted : modifiers.length > 0 ? lower : given);
  return { modifiers: [...new Set(modifiers as Modifier[])], key };
}

export function keyEvent({
  type,
  key,
  code,
  modifiers = [],
}: Parameters<Input["key"]>[0]): Protocol.Input.DispatchKeyEventRequest {
  check(typeof key === "string" && key !== "", "key", 'a name such as "a" or "Enter"', key);
  const bits = modifierBits(modifiers);
  const isCharacter = [...key].length === 1;
  const printing =
    PRINTING.find(([place]) => place === code) ??
    PRINTING.find(([, characters]) => isCharacter && characters.includes(key));
  const isCommand = modifiers.includes("meta") || (modifiers.includes("control") && !modifiers.includes("alt"));
  const text = type === "up" || isCommand ? undefined : key === "Enter" ? "\r" : isCharacter ? key : undefined;
  const { shortcutModifier, editingCommands } = platform.keyboard;
  const command = type === "down" && bits === BITS[shortcutModifier] ? editingCommands.get(key) : undefined;
  return {
    type: type === "up" ? "keyUp" : text ? "keyDown" : "rawKeyDown",
    key,
    text,
    modifiers: bits,
    code: code ?? printing?.[0] ?? (Object.hasOwn(BITS, key.toLowerCase()) ? `${key}Left` : isCharacter ? "" : key),
    windowsVirtualKeyCode: printing?.[2] ?? (Object.hasOwn(NAMED, key) ? NAMED[key] : 0),
    commands: command ? [command] : undefined,
  };
}

/** A chord's modifiers go down, then its key, and all come up in reverse. */
export function chordEvents(chord: string): Protocol.Input.DispatchKeyEventRequest[] {
  const { modifiers, key } = parseChord(chord);
  const modifierEvent = (type: "down" | "up") => (name: Modifier, index: number) =>
    keyEvent({
      type,
      key: capitalized(name),
      modifiers: modifiers.slice(0, type === "down" ? index + 1 : index),
    });
  return [
    ...modifiers.map(modifierEvent("down")),
    keyEvent({ type: "down", key, modifiers }),
    keyEvent({ type: "up", key, modifiers }),
    ...modifiers.map(modifierEvent("up")).reverse(),
  ];
}
