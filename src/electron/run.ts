import { dirname, resolve } from "node:path";
import { codeOf, isGone, messageOf } from "../base/errors.ts";
import { commandLine, readSwitches, switchOptions } from "./app/command-line.ts";
import { becomeReady, manageProcess } from "./app/life-cycle.ts";
import { chosenLocale } from "./app/locale.ts";
import { reportFailedLoad, reportUncaughtErrors } from "./app/uncaught-errors.ts";
import { userAgentAtLaunch } from "./app/user-agent.ts";
import { type AppFolder, appFolder } from "./app-folder.ts";
import { profileFolder, setPath } from "./app-paths.ts";
import { launchBrowser } from "./browser.ts";
import { host } from "./host-thread.ts";
import * as adapter from "./index.ts";
import { loadMain } from "./loading/load-main.ts";
import { extendProcess } from "./loading/process-members.ts";
import { completeModules } from "./members/complete.ts";

export interface RunOptions {
  /** What follows the executable in `process.argv`. */
  args: string[];
  isPackaged?: boolean;
  /** Default: the folder that holds the app's. */
  resourcesPath?: string;
  icon?: string | Uint8Array;
  /** The window class, and the name of the desktop entry. Default: the package's name. */
  id?: string;
}

async function launch(icon: RunOptions["icon"]): Promise<void> {
  try {
    const locale = chosenLocale();
    const { closed } = await launchBrowser({
      ...switchOptions(),
      ...(locale && { locale }),
      ...(icon && { icon }),
      name: appFolder.id,
      profile: profileFolder(),
      userAgent: userAgentAtLaunch(),
    });
    // Only an exit of this process closes the browser, and then nothing runs any more.
    void closed.then(() => {
      console.error(`The browser of ${appFolder.name} has ended, and the app cannot go on without it.`);
      process.exit(1);
    });
  } catch (error) {
    // The library's advice names an option that an Electron app cannot pass.
    const lacksDisplay = codeOf(error) === "no-display";
    console.error(
      lacksDisplay ? "There is no display. Start the app on a desktop, or under xvfb-run." : messageOf(error),
    );
    if (appFolder.isPackaged && !isGone(error)) await host().showFailedStart(appFolder.name, messageOf(error));
    process.exit(1);
  }
}

/** Makes this process Electron's main process, runs the app's main file, and launches the browser. */
export async function runMainProcess(found: AppFolder, options: RunOptions): Promise<void> {
  Object.assign(appFolder, found, { id: options.id ?? found.id, isPackaged: !!options.isPackaged });
  extendProcess(options.args, options.resourcesPath ?? dirname(found.path));
  readSwitches(options.args);
  const userData = commandLine.getSwitchValue("user-data-dir");
  if (userData) setPath("userData", resolve(userData));
  manageProcess();
  reportUncaughtErrors();
  await loadMain(found.main, completeModules(adapter)).catch(reportFailedLoad);
  await becomeReady(() => launch(options.icon));
}
