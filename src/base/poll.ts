import { setTimeout as delay } from "node:timers/promises";

const STEP = 10;

/** Polls until `done` is true or the time is up, for what answers in its own time and may refuse, as a window manager does. */
export async function pollBriefly(done: () => Promise<boolean | undefined>, milliseconds = 500): Promise<void> {
  for (let waited = 0; waited < milliseconds && !(await done()); waited += STEP) await delay(STEP);
}
