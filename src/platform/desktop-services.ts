import type { MenuEntry } from "../page/menu-entry.ts";
import type { IconImage } from "./native-windows.ts";

/** All that a tray icon shows, and what it does. */
export interface TrayContent {
  appName: string;
  productName: string;
  icon: IconImage[];
  tooltip: string;
  menu: MenuEntry[];
  /** Without this, a click opens the menu. */
  onClick: (() => void) | undefined;
  onChoose(id: number): void;
}

/** Disposing of it takes it out of the tray. */
export interface TrayIcon extends Disposable {
  update(content: TrayContent): void;
}

export interface NotificationContent {
  appName: string;
  productName: string;
  icon: IconImage | undefined;
  title: string;
  body: string;
  isSilent: boolean;
  /** Whether it stays until the user has dealt with it. */
  isPersistent: boolean;
  onClick: (() => void) | undefined;
}

/** What a page decides about its notification. The rest is the app's. */
export type PageNotification = Omit<NotificationContent, "appName" | "productName" | "icon">;

/** Disposing of it leaves it on the screen, and stops listening to it. */
export interface ShownNotification extends Disposable {
  /** Resolves when it has gone, or when it has been disposed of. */
  readonly closed: Promise<void>;
  withdraw(): void;
}

export interface FileQuestion {
  mode: "open" | "open-multiple" | "folder" | "save";
  title: string;
  /** The folder to start in, which exists. */
  folder: string;
  name: string;
  /** Extensions and media types, as in the `accept` attribute. */
  accept: string[];
  /** The handle of the top-level window that the dialog belongs to. */
  owner: bigint | undefined;
}

/** A service of the desktop's. Where it is missing, its other methods reject with `unsupported`. */
export interface DesktopService {
  isAvailable(): Promise<boolean>;
}

export interface TrayService extends DesktopService {
  /** `log` is told of failures that come later. */
  show(content: TrayContent, log: (line: string) => void): Promise<TrayIcon>;
}

export interface NotificationService extends DesktopService {
  show(content: NotificationContent): Promise<ShownNotification>;
}

export interface FileDialogService extends DesktopService {
  /** Resolves to the paths chosen, or to undefined if the user cancels. The dialog closes when `obsolete` resolves. */
  ask(question: FileQuestion, obsolete: Promise<unknown>): Promise<string[] | undefined>;
}

/** The services of the desktop, each by its name in `app.supports`. */
export interface DesktopServices {
  readonly tray: TrayService;
  readonly notifications: NotificationService;
  readonly "native-dialogs": FileDialogService;
}

/** A system's list of the services that it has. Each loads its code at first use, so none delays a launch. */
export type ServiceRegistry = { readonly [K in keyof DesktopServices]?: () => Promise<DesktopServices[K]> };
