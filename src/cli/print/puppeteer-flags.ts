import { type Command, Option } from "commander";

/** Puppeteer's and Playwright's names, each with what to write in its place. */
const TRANSLATIONS = {
  format: "--paper for a PDF, or --type for a picture",
  "paper-format": "--paper",
  "print-background": "nothing, as backgrounds are printed unless you pass --no-background",
  "header-template": "--header",
  "footer-template": "--footer",
  "display-header-footer": "only --header or --footer",
  "page-ranges": "--pages",
  "prefer-css-page-size": "no --paper, and the size in the page's CSS counts",
  "omit-background": "--transparent for a picture, or --no-background for a PDF",
  "capture-beyond-viewport": "--full-page",
  clip: "--selector",
  path: "--output",
  "wait-until": "nothing, as bezel waits for the page, or else --ready or --network-idle",
  "wait-for-selector": "--ready",
  "wait-for-function": "--ready",
  "wait-for-timeout": "--wait",
  viewport: "--width and --height for a picture, or --paper for a PDF",
  "viewport-size": "--width and --height for a picture, or --paper for a PDF",
  "device-scale-factor": "--scale",
  "emulate-media-type": "--media",
  "extra-http-headers": "--http-header",
  "executable-path": "--executable",
  "user-data-dir": "--profile",
};

function camelCase(name: string): string {
  return name.replace(/-(css|http|\w)/g, (_, start: string) => start.toUpperCase());
}

/** Makes a command answer each of those names, with dashes or in camel case, with bezel's own. */
export function refusePuppeteerFlags(command: Command): Command {
  for (const [dashed, ours] of Object.entries(TRANSLATIONS)) {
    for (const name of new Set([dashed, camelCase(dashed)])) {
      command.addOption(new Option(`--${name} [value]`).hideHelp());
      command.on(`option:${name}`, () => command.error(`error: unknown option '--${name}'. Write ${ours}.`));
    }
  }
  return command;
}
