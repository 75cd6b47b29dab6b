// The peers drive the same browser, with their own default switches. No name resolves, so that none can call home.
// Like bezel, they have the sandbox and site isolation on.
const executablePath = process.env.PEER_CHROMIUM;
export const SANDBOX = process.env.BEZEL_NO_SANDBOX !== "1";
export const ARGS = [
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--site-per-process",
  ...(SANDBOX ? [] : ["--no-sandbox"]),
];
const viewport = { width: 1280, height: 720 };

/** The switches with which bezel starts the headless shell for rendering. Puppeteer gets them too. */
export const SHELL_ARGS = ["--disable-features=RenderDocument,ProactivelySwapBrowsingInstance"];

/** The path of the headless shell, on which every contender renders. */
export function headlessShell() {
  const path = process.env.BEZEL_HEADLESS_SHELL;
  if (!path) throw new Error('This suite needs the headless shell. Run "npx bezel install".');
  return path;
}

/** The headless shell as a peer or a floor starts it. */
export const peerShell = () => headlessShell() && process.env.PEER_HEADLESS_SHELL;

/** The options that put each peer on the headless shell, with a pipe. */
export const ON_SHELL = {
  puppeteer: () => ({ executablePath: peerShell(), headless: "shell", pipe: true }),
  playwright: () => ({ executablePath: peerShell() }),
};

/** Each imports its library and returns a function that launches it, so that loading is not counted as launching. */
export const launchers = {
  async puppeteer() {
    const { launch } = await import("puppeteer-core");
    return async (args = [], options = {}) => {
      const browser = await launch({ executablePath, args: [...ARGS, ...args], defaultViewport: viewport, ...options });
      // Its first tab is there already, and is quicker than a new one.
      return { browser, page: (await browser.pages())[0], close: () => browser.close() };
    };
  },
  async playwright() {
    const { chromium } = await import("playwright-core");
    return async (args = [], options = {}) => {
      const browser = await chromium.launch({
        executablePath,
        chromiumSandbox: SANDBOX,
        args: [...ARGS, ...args],
        ...options,
      });
      return { browser, page: await browser.newPage({ viewport }), close: () => browser.close() };
    };
  },
};

/** A bezel view with the few methods of a peer's page that the suites use. */
export const asPage = (view) => ({ goto: (url) => view.load(url), evaluate: view.evaluate });
