import { ANSWER_START } from "./peer.ts";
import { framed, LINE } from "./wire.ts";

/** This many lines of a turn are written at once, so that an ordinary call keeps its place among the page's events. */
const WRITTEN_AT_ONCE = 8;
/** An answer has no such place to keep, so only one that begins its turn is written at once. */
const ANSWER = LINE.message + framed(ANSWER_START);
const LONGEST_BATCHED = 1024;
/** A batch is written when it has this many characters, so that the other side can begin on it. */
const FULL = 16 * 1024;
/** A batch is also written when a line comes this many milliseconds after its first, as in a loop that reports progress. */
const LONGEST_DELAY = 4;
/** JSON never has a tab that is not escaped. */
const SEPARATOR = "\t";
/** In a page, this is taken before any script has wrapped or faked it. */
const { now } = Date;

/** Returns a `write` that joins the lines of a burst, because a message on the pipe costs far more than its content. */
export function batched(write: (line: string) => void): (line: string) => void {
  let batch = "";
  let begunAt = 0;
  let count = 0;
  let isBlocked = false;

  function flush(): void {
    const lines = batch;
    batch = "";
    if (lines) write(LINE.batch + lines.slice(SEPARATOR.length));
  }

  async function endTurn(): Promise<void> {
    await undefined;
    count = 0;
    isBlocked = false;
    flush();
  }

  return (line) => {
    if (count++ === 0) void endTurn();
    // A page that waits for a blocking call cannot end its turn.
    isBlocked ||= line[0] === LINE.urgent;
    const isEarly = count === 1 || (count <= WRITTEN_AT_ONCE && !line.startsWith(ANSWER));
    if (isEarly || isBlocked || line.length > LONGEST_BATCHED || line.includes(SEPARATOR)) {
      flush();
      write(line);
      return;
    }
    if (!batch) begunAt = now();
    batch += SEPARATOR + line;
    if (batch.length >= FULL || now() - begunAt >= LONGEST_DELAY) flush();
  };
}

/** Returns the lines of a batch. Anything else is returned whole, which for an overlong batch is malformed. */
export function linesOf(text: string): string[] {
  return text[0] === LINE.batch && text.length <= 2 * FULL ? text.slice(1).split(SEPARATOR) : [text];
}
