// The entry of the window thread on Windows. The build turns it into the string in ../bundled.ts.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Message } from "../../window-thread.ts";
import { HAS_STOPPED, MAILBOX, MUST_STOP, type ThreadData, WAKE } from "../thread-state.ts";
import { createCommands, type Win32Commands } from "./commands.ts";
import { HWND, user32, WM } from "./user32.ts";
import { WindowClass } from "./window-class.ts";

/** The windows are checked this many milliseconds apart. */
const CHECK_INTERVAL = 200;
/** With this context, Windows gives the thread real pixels on every monitor, as it does Chromium. */
const PER_MONITOR_AWARE_V2 = -4;

const { ownWindows, shared } = workerData as ThreadData;
const port = parentPort as MessagePort;
const post = (message: Message): void => port.postMessage(message);

function answerCalls(commands: Win32Commands): void {
  for (let call = receiveMessageOnPort(port); call; call = receiveMessageOnPort(port)) {
    const { serial, name, args } = call.message;
    try {
      post({ serial, result: (commands[name as keyof Win32Commands] as (...args: unknown[]) => unknown)(...args) });
    } catch (error) {
      post({ serial, error: error as Error });
    }
  }
}

function serve(): void {
  user32.SetThreadDpiAwarenessContext(PER_MONITOR_AWARE_V2);
  using windows = new WindowClass((error) => post({ event: { kind: "fault", id: 0, message: String(error) } }));
  const commands = createCommands(windows, ownWindows, (event) => post({ event }));
  const mailbox = windows.create(HWND.MESSAGE, 0, 0, (message) => {
    if (message !== WAKE && message !== WM.TIMER) return undefined;
    if (Atomics.load(shared, MUST_STOP)) user32.PostQuitMessage(0);
    else if (message === WAKE) answerCalls(commands);
    else commands.check();
    return 0;
  });
  user32.SetTimer(mailbox, 1, CHECK_INTERVAL, 0);
  Atomics.store(shared, MAILBOX, mailbox);
  post({ serial: 0 });
  const message = Buffer.alloc(64);
  while (!Atomics.load(shared, MUST_STOP) && user32.GetMessageW(message, 0, 0, 0) > 0) user32.DispatchMessageW(message);
}

try {
  serve();
} finally {
  Atomics.store(shared, HAS_STOPPED, 1);
  Atomics.notify(shared, HAS_STOPPED);
}
