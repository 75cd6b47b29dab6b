import { failedSource } from "./html.ts";

/** Typesets TeX as HTML that needs only KaTeX's own fonts. `isDisplayed` gives the formula a line of its own. */
export async function formulaOf(tex: string, isDisplayed: boolean): Promise<string> {
  const { renderToString } = await import("katex");
  try {
    return renderToString(tex, {
      displayMode: isDisplayed,
      strict: "ignore",
      // KaTeX would otherwise print the name of a command that it does not trust, and report nothing.
      trust({ command }) {
        throw new Error(`${command} is not allowed.`);
      },
    });
  } catch (error) {
    return failedSource("code", "A formula", tex, error);
  }
}
