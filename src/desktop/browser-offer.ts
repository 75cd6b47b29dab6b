import { downloadBrowser } from "../index.ts";
import type { MessageBoxes } from "../platform/message-boxes.ts";
import type { RunSettings } from "./manifest.ts";

/** Offers to download a browser, and resolves to its path. If the user declines or cancels, the process ends. */
export async function offerBrowser(boxes: MessageBoxes, { productName, browser }: RunSettings): Promise<string> {
  const question =
    `${productName} needs a recent Chromium, Chrome or Edge, and found none on this computer.\n\n` +
    "You can install one yourself, or download Chrome for Testing now.\nIt is a large download, and is kept in your own cache folder.";
  if (!(await boxes.ask(question, "Download"))) process.exit(1);
  // The download removes its partial files when the process ends.
  const progress = await boxes.showProgress(`Downloading a browser for ${productName}...`, () => process.exit(1));
  try {
    return await downloadBrowser({
      ...browser,
      onProgress: (received, total) => progress.update(total > 0 ? received / total : 0),
    });
  } finally {
    progress.close();
  }
}
