import type { ClipboardContent, Printer, Theme } from "../api/desktop-services.ts";
import type { Modifier } from "../api/input.ts";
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
  /** What a click is called, on a desktop that shows it as a button. */
  clickLabel: string;
}

/** What a page decides about its notification. The rest is the app's. */
export type PageNotification = Omit<NotificationContent, "appName" | "productName" | "icon" | "clickLabel">;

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

/** The app that uses a service. */
export interface AppIdentity {
  /** This suits a file's name, and names the app's desktop entry. */
  readonly appName: string;
  /** The name by which the user knows the app. */
  readonly productName: string;
  /** Aborts when the app closes. A service must hold nothing that keeps the process alive after that. */
  readonly closing: AbortSignal;
  /** Has the app's `close` wait for work that `closing` has started. The work must end by itself. */
  delayClose(work: Promise<unknown>): void;
  log(line: string): void;
}

/** "PRIMARY" is the selection that a middle click pastes. */
export type Selection = "CLIPBOARD" | "PRIMARY";

export interface TypedContent extends ClipboardContent {
  /** Further forms, by their types. */
  others?: Map<string, Buffer>;
}

export interface ClipboardService extends DesktopService {
  read(app: AppIdentity): Promise<ClipboardContent>;
  write(app: AppIdentity, content: ClipboardContent): Promise<void>;
  /** Reaches content of any type. Text is "text/plain" and markup "text/html" here, whatever the owner calls them. */
  readonly byType?: {
    list(app: AppIdentity, selection: Selection): Promise<string[]>;
    read(app: AppIdentity, selection: Selection, type: string): Promise<string | Uint8Array | undefined>;
    write(app: AppIdentity, selection: Selection, content: TypedContent): Promise<void>;
  };
}

/** Each URL has been checked, and each path is absolute and exists. */
export interface ShellService extends DesktopService {
  openUrl(url: string): Promise<void>;
  openPath(path: string): Promise<void>;
  reveal(path: string): Promise<void>;
  trash(path: string): Promise<void>;
}

export interface SecretService extends DesktopService {
  get(app: AppIdentity, name: string): Promise<string | undefined>;
  set(app: AppIdentity, name: string, value: string): Promise<void>;
  /** Does nothing if there is no such secret. */
  delete(app: AppIdentity, name: string): Promise<void>;
  /** Resolves to whether reading a secret would first ask the user for a password. */
  isLocked?(): Promise<boolean>;
  /** Resolves to the password from which a program that is built on Chromium makes its key, if it has stored one. */
  chromiumPassword?(application: string): Promise<string | undefined>;
}

export interface ThemeService extends DesktopService {
  /** Tells `listener` the desktop's theme before it resolves, and then each change. */
  watch(listener: (theme: Theme) => void): Promise<Disposable>;
}

export interface GlobalChord {
  modifiers: Modifier[];
  /** This and `code` are as in a KeyboardEvent. Only a key of the number pad has a `code`. */
  key: string;
  code?: string | undefined;
  /** Windows' code for the key on a US keyboard, or zero if that has none. */
  keyCode: number;
}

export interface GlobalShortcutService extends DesktopService {
  /** This rejects with `bad-argument` if the chord is taken. */
  register(app: AppIdentity, chord: GlobalChord, run: () => void): Promise<Disposable>;
}

export interface SleepService extends DesktopService {
  prevent(app: AppIdentity, reason: string): Promise<Disposable>;
}

/** What the task bar shows for an app. `undefined` removes it. */
export interface BadgeService extends DesktopService {
  setCount(app: AppIdentity, count: number | undefined): Promise<void>;
  /** `window` is the handle of a top-level window, if bezel knows it. `share` is from 0 to 1. */
  setProgress(app: AppIdentity, window: bigint | undefined, share: number | undefined): Promise<void>;
}

/** A paper's sides in points. */
export type Sheet = [width: number, height: number];

export interface PrintJob {
  pdf: Uint8Array;
  title: string;
  copies: number;
  /** Where one of these is undefined, the printer's own setting holds. */
  duplex: boolean | undefined;
  sheet: Sheet | undefined;
}

/** A printer as it was when it was opened. */
export interface PrintQueue {
  readonly isStopped: boolean;
  /** The default paper, if the printer tells it. */
  readonly paper: Sheet | undefined;
  /** Resolves once the system has taken the job. */
  send(job: PrintJob): Promise<void>;
}

export interface PrinterService extends DesktopService {
  list(): Promise<Printer[]>;
  /** Takes a name from `list`. A system that cannot print a PDF lacks this, and prints through Chromium's preview. */
  open?(name: string): Promise<PrintQueue>;
}

/** The services of the desktop, each by its name in `app.supports`. */
export interface DesktopServices {
  readonly tray: TrayService;
  readonly notifications: NotificationService;
  readonly "native-dialogs": FileDialogService;
  readonly clipboard: ClipboardService;
  readonly shell: ShellService;
  readonly secrets: SecretService;
  readonly theme: ThemeService;
  readonly "global-shortcuts": GlobalShortcutService;
  readonly "prevent-sleep": SleepService;
  readonly badge: BadgeService;
  readonly printers: PrinterService;
}

/** A system's list of the services that it has. Each loads its code at first use, so none delays a launch. */
export type ServiceRegistry = { readonly [K in keyof DesktopServices]?: () => Promise<DesktopServices[K]> } & {
  /** Every system has this one, because a page's links need it. */
  readonly shell: () => Promise<ShellService>;
};
