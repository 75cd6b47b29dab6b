/** Text from a page or a file name, with no control character for the terminal to obey. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

export function warn(message: string): void {
  console.error(`bezel: ${printable(message).replace(/(Pass|Check) \{ (password|profile) \}/g, "$1 --$2")}`);
}

/** Reports an error, and makes the command end with a failure. */
export function fail(error: unknown): void {
  warn(error instanceof Error ? error.message : String(error));
  process.exitCode = 1;
}
