import { settlesWithin } from "../base/async.ts";
import { BezelError, ignore } from "../base/errors.ts";
import { isRefusal } from "../cdp/errors.ts";
import type { Session } from "../cdp/session.ts";

type TargetTest = (target: Session["target"]) => boolean;

/** How many seconds a browser that is up and running may take for one step of its start. */
const PATIENCE = 15;
/** Before that, a browser may have to be read from a slow disk and scanned for viruses. */
const LONGEST_START = 60;

interface Step {
  isRunning?(): boolean;
  /** Resolves once the browser no longer waits for the user, whose time does not count. */
  untilUserAnswers?(): Promise<void>;
}

/** Resolves to whether a step of the start ends in time. Seconds are counted one by one, so that a machine that sleeps or stalls uses up only one. */
export async function settlesInTime(work: Promise<unknown>, step: Step): Promise<boolean> {
  for (let left = LONGEST_START; left > 0; left--) {
    if (step.isRunning?.() ?? true) left = Math.min(left, PATIENCE);
    if (await settlesWithin(work, 1000)) return true;
    await Promise.race([work.catch(ignore), step.untilUserAnswers?.()]);
  }
  return false;
}

/** Chromium leaves out of auto-attach what it may not inspect, without a word. Only a direct attempt is refused aloud. */
async function isForbidden(browser: Session, isAwaited: TargetTest): Promise<boolean> {
  const filter = [{ type: "page" }, { type: "service_worker" }];
  const { targetInfos } = await browser.send("Target.getTargets", { filter });
  for (const { targetId } of targetInfos.filter((target) => !target.attached && isAwaited(target))) {
    const refusal = await browser
      .send("Target.attachToTarget", { targetId, flatten: true })
      .then(ignore, (error) => error);
    if (isRefusal(refusal, "not-allowed")) return true;
  }
  return false;
}

/** Settles as `work` does, which waits for a target to attach. Rejects if Chromium shows that it never will. */
export async function unlessForbidden<T>(browser: Session, isAwaited: TargetTest, work: Promise<T>): Promise<T> {
  while (!(await settlesWithin(work, 1000))) {
    if (await isForbidden(browser, isAwaited))
      throw new BezelError(
        "launch-failed",
        "The browser keeps DevTools out of its pages, as the DeveloperToolsAvailability policy or its block list or allow list makes it do.",
      );
  }
  return await work;
}

/** Settles as the first use of a browser does, and rejects if that makes no headway. */
export async function withoutStall(work: Promise<void>, step: Step): Promise<void> {
  if (await settlesInTime(work, step)) return await work;
  throw new BezelError(
    "launch-failed",
    `The browser started, but ran no page or extension within ${PATIENCE} seconds. It may be waiting for a sign-in, as under the BrowserSignin policy, or for security software.`,
  );
}
