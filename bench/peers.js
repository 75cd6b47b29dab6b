// The peers drive the same browser, with their own default switches. No name resolves, so that none can call home.
const executablePath = process.env.BEZEL_CHROMIUM;
const ARGS = [
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];
const viewport = { width: 1280, height: 720 };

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
    return async (args = []) => {
      const browser = await chromium.launch({ executablePath, args: [...ARGS, ...args] });
      return { browser, page: await browser.newPage({ viewport }), close: () => browser.close() };
    };
  },
};

/** A bezel view with the few methods of a peer's page that the suites use. */
export const asPage = (view) => ({ goto: (url) => view.load(url), evaluate: view.evaluate });
