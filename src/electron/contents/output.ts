import { writeFile } from "node:fs/promises";
import { isAbsolute } from "node:path";
import { asBuffer } from "../../base/bytes.ts";
import type { Rect } from "../../index.ts";
import { type NativeImage, nativeImage } from "../images/native-image.ts";
import { unsupported } from "../members/unsupported.ts";
import { EditableContents } from "./editing.ts";
import * as printing from "./printing.ts";
import { type Contents, remoteOf, viewOf } from "./registry.ts";

/** The members of a WebContents that make a picture, a printout or a file of its page. */
export abstract class PrintableContents extends EditableContents {
  async capturePage(rect?: Rect): Promise<NativeImage> {
    const { png, scaleFactor } = await remoteOf(this).output.capture(rect?.width && rect.height ? rect : undefined);
    return nativeImage.createFromBuffer(asBuffer(png), { scaleFactor });
  }

  printToPDF(this: Contents, options: printing.PrintToPdfOptions = {}): Promise<Buffer> {
    return printing.printToPdf(this, options);
  }

  print(this: Contents, options: printing.PrinterOptions = {}, done?: printing.Printed): void {
    printing.print(this, options, done);
  }

  getPrintersAsync(): Promise<object[]> {
    return printing.listPrinters();
  }

  async savePage(path: string, saveType: string): Promise<void> {
    if (!isAbsolute(path)) throw new Error("Path must be absolute");
    if (saveType !== "MHTML" && saveType !== "HTMLOnly")
      throw unsupported(`saving a page as "${saveType}"`, 'Use "MHTML", which holds all of it in one file.');
    const { cdp, mainFrame } = viewOf(this);
    const isWhole = saveType === "MHTML";
    await writeFile(path, isWhole ? (await cdp.send("Page.captureSnapshot", {})).data : await mainFrame.source());
  }

  async takeHeapSnapshot(path: string): Promise<void> {
    await remoteOf(this).output.saveHeapSnapshot(path);
  }
}
