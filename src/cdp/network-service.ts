import { ignore } from "../base/errors.ts";
import type { Session } from "./session.ts";

/** Resolves to the process id of Chromium's network service. No event reports its death, but this then changes. */
export async function networkService(browser: Session): Promise<number | undefined> {
  const answer = await browser.send("SystemInfo.getProcessInfo").catch(ignore);
  return answer?.processInfo.find(({ type }) => type.includes("NetworkService"))?.id;
}

/** Chromium also reports success if its network service dies at this task, so the next service is asked again. */
export async function clearHttpCache(page: Session, browser: Session): Promise<void> {
  for (let before = await networkService(browser); ; ) {
    await page.send("Network.clearBrowserCache");
    const after = await networkService(browser);
    if (after === before) return;
    before = after;
  }
}
