import { selectedText } from "../dom/events.ts";
import { reportChanges, type Watch } from "../dom/watch.ts";

export default function watchSelection({ report, listen }: Watch<object>): void {
  listen(
    "selectionchange",
    reportChanges(report, () => ({ text: selectedText() }), { text: "" }),
  );
}
