// The main file of an Electron app's package calls this.
import { dirname, join } from "node:path";
import { runElectronApp } from "./start.ts";

/** The paths are relative to the payload. */
interface PackagedApp {
  id: string;
  icon: string;
  app: string;
}

export function runPackaged(payload: string, { id, icon, app }: PackagedApp): Promise<void> {
  const folder = join(payload, app);
  const args = process.argv.slice(2);
  return runElectronApp(folder, {
    args,
    isPackaged: true,
    resourcesPath: dirname(folder),
    icon: join(payload, icon),
    id,
  });
}
