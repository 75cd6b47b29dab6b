import { release } from "node:os";
import { type IconContent, WAKE } from "../messages.ts";
import { fitted, tooltipText } from "../texts.ts";
import { type Handle, koffi, shell32, user32 } from "./calls.ts";
import { createIcon } from "./icon-handle.ts";

/** The window message in which the taskbar says what has happened to an icon. */
export const ICON_EVENT = WAKE + 1;

const [NIM_ADD, NIM_MODIFY, NIM_DELETE, NIM_SETVERSION] = [0, 1, 2, 4];
const [NIF_MESSAGE, NIF_ICON, NIF_TIP, NIF_INFO, NIF_SHOWTIP] = [0x1, 0x2, 0x4, 0x10, 0x80];
const [NIIF_USER, NIIF_NOSOUND, NIIF_LARGE_ICON] = [0x4, 0x10, 0x20];
const [SM_CXICON, SM_CXSMICON] = [11, 49];
const NOTIFYICON_VERSION_4 = 4;
const WINDOWS_BUILD = Number(release().split(".")[2]);

/** One icon in the notification area. */
export class NotifyIcon {
  readonly id: number;
  readonly #window: Handle;
  content: IconContent;
  #balloonIcon: Handle = 0;

  constructor(window: Handle, id: number, content: IconContent) {
    this.#window = window;
    this.id = id;
    this.content = content;
  }

  /** Returns whether the taskbar has taken the icon. */
  add(): boolean {
    // A busy taskbar may add the icon and still answer too late, and a change then succeeds.
    if (!this.#draw(NIM_ADD) && !this.#draw(NIM_MODIFY)) return false;
    this.#tell(NIM_SETVERSION, { uVersion: NOTIFYICON_VERSION_4 });
    return true;
  }

  change(content: IconContent): void {
    this.content = content;
    this.#draw(NIM_MODIFY);
  }

  /** Returns whether the taskbar has taken the icon's balloon, if it has one. */
  showBalloon(): boolean {
    const { balloon, images } = this.content;
    if (!balloon) return true;
    const { title, body, isSilent } = balloon;
    if (images.length > 0) this.#balloonIcon = createIcon(images, user32.GetSystemMetrics(SM_CXICON));
    return this.#tell(NIM_MODIFY, {
      uFlags: NIF_INFO | NIF_SHOWTIP,
      szInfoTitle: fitted(title, 63),
      // An empty text would take the balloon away.
      szInfo: fitted(body, 255) || " ",
      dwInfoFlags: (this.#balloonIcon ? NIIF_USER | NIIF_LARGE_ICON : 0) | (isSilent ? NIIF_NOSOUND : 0),
      hBalloonIcon: this.#balloonIcon,
    });
  }

  remove(): void {
    this.#tell(NIM_DELETE, {});
    if (this.#balloonIcon) user32.DestroyIcon(this.#balloonIcon);
  }

  #draw(action: number): boolean {
    const icon = createIcon(this.content.images, user32.GetSystemMetrics(SM_CXSMICON));
    const isDone = this.#tell(action, {
      uFlags: NIF_MESSAGE | NIF_ICON | NIF_TIP | NIF_SHOWTIP,
      uCallbackMessage: ICON_EVENT,
      hIcon: icon,
      szTip: tooltipText(this.content.tooltip, WINDOWS_BUILD),
    });
    // The taskbar has made a copy.
    user32.DestroyIcon(icon);
    return isDone;
  }

  #tell(action: number, fields: object): boolean {
    const data = { cbSize: koffi.sizeof("NOTIFYICONDATA"), hWnd: this.#window, uID: this.id, ...fields };
    return shell32.Shell_NotifyIconW(action, data) !== 0;
  }
}
