import { deferred } from "../../../base/async.ts";
import { dispose, registration } from "../../../base/scope.ts";
import type { IconContent, Report } from "./messages.ts";
import { ShellThread } from "./shell-thread.ts";

/** Disposing of it takes it out of the notification area. */
export interface AreaIcon extends Disposable {
  change(content: IconContent): void;
  /** Lets the program exit although the icon is there. */
  unref(): void;
}

/** All icons share one thread. */
let shared: { thread: ShellThread; holders: Set<number> } | undefined;

/** Puts an icon into the taskbar's notification area. `listener` hears what happens to it afterwards. */
export async function addIcon(content: IconContent, listener: (report: Report) => void): Promise<AreaIcon> {
  if (!shared || shared.thread.hasEnded) shared = { thread: new ShellThread(), holders: new Set() };
  const { thread, holders } = shared;
  const added = deferred();
  let isAdded = false;
  const listening = thread.listen((report) => {
    if (isAdded) listener(report);
    else if (report.kind === "failed") added.reject(new Error(report.reason));
    else if (report.kind === "added") {
      isAdded = true;
      added.resolve();
    }
  });
  const { key } = listening;
  const icon: AreaIcon = {
    change: (content) => thread.send({ kind: "change-icon", key, content }),
    unref() {
      holders.delete(key);
      thread.setHolding(holders.size > 0);
    },
    ...registration(() => {
      icon.unref();
      thread.send({ kind: "remove-icon", key });
      dispose(listening);
    }),
  };
  holders.add(key);
  thread.setHolding(true);
  thread.send({ kind: "add-icon", key, content });
  await added.promise.catch((error) => {
    dispose(icon);
    throw error;
  });
  return icon;
}
