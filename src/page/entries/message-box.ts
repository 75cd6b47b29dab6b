import { make, onUser, showOverlay } from "../dom/overlay.ts";

/** Resolves to the index of the button pressed. */
export default function showMessageBox(message: string, labels: string[]): Promise<number | null> {
  return showOverlay<number>((dialog, finish) => {
    const buttons = labels.map((label) => make("button", { type: "button" }, label));
    for (const [index, button] of buttons.entries()) {
      onUser(button, "click", () => finish(index));
      onUser(button, "keydown", ({ key }) => buttons[index + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)]?.focus());
    }
    Object.assign(dialog, { role: "alertdialog", ariaLabel: message });
    dialog.append(make("div", { className: "box" }, make("p", {}, message), make("footer", {}, ...buttons)));
    buttons[0]?.focus();
  });
}
