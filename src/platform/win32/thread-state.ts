/** What the window thread is started with. */
export interface ThreadData {
  ownWindows: boolean;
  /** The file from which koffi is looked for, since the thread's code has no file of its own. */
  moduleUrl: string;
  /** Memory that both threads see. The places in it are below. */
  shared: Int32Array;
}

/** The handle of the window to which a message is posted to wake the thread. */
export const MAILBOX = 0;
export const MUST_STOP = 1;
export const HAS_STOPPED = 2;

/** This is WM_APP, the first message that Windows leaves to programs. */
export const WAKE = 0x8000;
