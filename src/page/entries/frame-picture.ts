import { fromBase64 } from "../dom/base64.ts";
import { Restyling, rememberScrolling } from "../dom/restyling.ts";

type Frame = HTMLElement & { bezelUndo?: (() => void)[] };

/** A canvas is used because no Content-Security-Policy forbids one. */
async function replace(frame: Frame, base64: string): Promise<void> {
  const picture = await createImageBitmap(new Blob([fromBase64(base64)]));
  const canvas = Object.assign(document.createElement("canvas"), { width: picture.width, height: picture.height });
  canvas.getContext("2d")?.drawImage(picture, 0, 0);
  const style = getComputedStyle(frame);
  for (const name of [...style, "zoom"]) canvas.style.setProperty(name, style.getPropertyValue(name), "important");
  canvas.style.setProperty("object-fit", "fill", "important");
  canvas.slot = frame.slot;
  const restyling = new Restyling();
  restyling.set(frame, { display: "none" });
  frame.after(canvas);
  frame.bezelUndo?.unshift(
    () => canvas.remove(),
    () => restyling.undo(),
  );
}

/** Takes one step of putting a picture in a frame's place. A frame of another site is drawn only while it is in view. */
export default async function takeStep(frame: Frame, step: "show" | "replace" | "restore", png = ""): Promise<void> {
  if (step === "show") {
    frame.bezelUndo = [rememberScrolling()];
    frame.scrollIntoView({ block: "center", behavior: "instant" });
  } else if (step === "replace") await replace(frame, png);
  else {
    for (const undo of frame.bezelUndo ?? []) undo();
    delete frame.bezelUndo;
  }
}
