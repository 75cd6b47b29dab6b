import { join } from "node:path";
import { checkFunction } from "../base/check.ts";
import { codeOf, ignore, messageOf } from "../base/errors.ts";
import { type App, diagnose, type LaunchOptions, type Provider } from "../index.ts";
import { HandedOver, launchProduct } from "../internal.ts";
import { platform } from "../platform/current.ts";
import { offerBrowser } from "./browser-offer.ts";
import type { RunSettings } from "./manifest.ts";
import { OpenRequests } from "./open-requests.ts";
import type { StartedApp, StartOptions } from "./types.ts";

/** What differs between an app that runs from its sources and one that is packaged. */
export interface AppParts {
  settings: RunSettings;
  icon: Uint8Array;
  /** The name of the profile's folder. Two processes with the same one are the same app. */
  profileName: string;
  pages(app: App): Provider | Promise<Provider>;
}

/** An app that is started from a menu has no terminal, so a failure is also shown on the screen. */
async function launchOrExplain(options: LaunchOptions, settings: RunSettings): Promise<App> {
  const boxes = async () => (options.offscreen ? undefined : platform.desktop.messageBoxes?.(settings.productName));
  try {
    return await launchProduct(options, settings.productName).catch(async (error) => {
      // A browser that is too old is reported as unsupported.
      const lacksBrowser =
        codeOf(error) === "no-browser" || (codeOf(error) === "unsupported" && (await diagnose()).problem);
      const shown = lacksBrowser && (await boxes());
      if (!shown) throw error;
      console.error(messageOf(error));
      return launchProduct({ ...options, executable: await offerBrowser(shown, settings) }, settings.productName);
    });
  } catch (error) {
    if (codeOf(error) === "bad-argument" || options.signal?.aborted) throw error;
    // Any other holder of the profile shows the user nothing, so that case is explained like any failure.
    if (error instanceof HandedOver) {
      console.error(`${settings.productName} is already running.`);
      process.exit(0);
    }
    console.error(messageOf(error));
    await (await boxes())?.tell(`${settings.productName} cannot start.\n\n${messageOf(error)}`).catch(ignore);
    process.exit(1);
  }
}

export async function start(
  { settings, icon, profileName, pages }: AppParts,
  options: StartOptions,
): Promise<StartedApp> {
  const requests = new OpenRequests(settings.schemes);
  requests.add({ argv: process.argv, cwd: process.cwd() });
  const profile =
    options.profile ?? join(platform.files.userFolder("settings"), "bezel-apps", settings.id, profileName);
  const app = await launchOrExplain(
    { ...options, name: settings.id, icon, profile, onSecondInstance: (event) => requests.add(event) },
    settings,
  );
  return {
    app,
    pages: await pages(app),
    icon,
    version: settings.version,
    onOpen(listener) {
      checkFunction("The listener", listener);
      requests.listen(listener);
    },
  };
}
