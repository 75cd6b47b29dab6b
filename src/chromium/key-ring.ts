import { settlesWithin } from "../base/async.ts";
import { ignore } from "../base/errors.ts";
import { warnOnce } from "../base/warnings.ts";
import type { Session } from "../cdp/session.ts";
import { platform } from "../platform/current.ts";

/**
 * With a lasting profile, Chromium runs no extension and answers nothing about cookies while the key ring asks for its
 * password. This resolves when the user has given or refused it, and soon if nobody is being asked.
 */
export async function untilKeyRingAnswers(browser: Session): Promise<void> {
  const answered = browser.send("Storage.getCookies").catch(ignore);
  if (await settlesWithin(answered, 500)) return;
  if (!(await (await platform.desktop.services.secrets?.())?.isLocked?.())) return;
  warnOnce("The key ring is locked. The browser starts once its request for the password is answered or dismissed.");
  await answered;
}
