import { execFile } from "node:child_process";
import { promisify } from "node:util";

/** This must not block, because a renderer that is still clearing its tabs would take the pause for a hung page. */
export async function readWith(program, args, pdf, encoding = "utf8") {
  const running = promisify(execFile)(program, args, { encoding, maxBuffer: 2 ** 30 });
  running.child.stdin.end(pdf);
  return (await running).stdout;
}

export const pixelsOf = (pdf) => readWith("pdftoppm", ["-r", "40", "-"], pdf, "buffer");
