import { describe, expect, onTestFinished, test } from "vitest";
import { failure, sharedApp, startApp } from "../support/app.js";

test("createContext warns of an unknown option in its own name, and accepts the options of launch", async () => {
  const warnings = [];
  const collect = ({ name, message }) => name === "BezelWarning" && warnings.push(message);
  process.on("warning", collect);
  onTestFinished(() => process.off("warning", collect));
  const app = await startApp();
  await app.createContext({ incognito: true, name: "bezel" });
  expect(warnings).toEqual([
    expect.stringMatching(/^createContext\(\) has no option "incognito". It has offscreen, (?!.*executable)/),
  ]);
  await expect(app.createContext({ signal: 1 })).rejects.toEqual(failure("bad-argument", /^signal must be an Abort/));
});

describe("a near miss", () => {
  const shared = sharedApp();
  const refusal = (right) => failure("bad-argument", new RegExp(`Write "${right}"\\.$`));

  test.each([
    ["localnetwork", "localNetwork"],
    ["local_network", "localNetwork"],
    ["local-netwrok", "localNetwork"],
    ["lcoalNetwrok", "localNetwork"],
    ["serviceWorker", "serviceWorkers"],
    ["porxy", "proxy"],
  ])("in the option %s is refused", async (name, right) => {
    await expect(shared.app.createContext({ [name]: "block" })).rejects.toEqual(refusal(right));
  });

  test.each([
    "onbeforebrowse",
    "OnBeforeBrowse",
    "on_before_browse",
    "onBeforBrowse",
    "onBeforeBorwse",
    "beforeBrowse",
  ])("in the handler %s is refused, also in a class", async (name) => {
    class Guard {
      [name]() {}
    }
    expect(() => shared.app.use({ [name]() {} })).toThrow(refusal("onBeforeBrowse"));
    await expect(shared.app.open(undefined, { handlers: new (class extends Guard {})() })).rejects.toEqual(
      refusal("onBeforeBrowse"),
    );
  });

  test("in a small options object is refused", async () => {
    const view = await shared.app.open();
    await expect(view.close({ froce: true })).rejects.toEqual(refusal("force"));
    await expect(view.window.setBounds({ widht: 300 })).rejects.toEqual(refusal("width"));
    await expect(view.pdf({ margin: { botom: 0 } })).rejects.toEqual(refusal("bottom"));
    await expect(view.input.mouse({ type: "down", x: 0, y: 0, buton: "right" })).rejects.toEqual(refusal("button"));
    await expect(view.reload({ ignorecache: true })).rejects.toEqual(refusal("ignoreCache"));
    await expect(view.showMenu([{ label: "a", enable: false }], { x: 0, y: 0 })).rejects.toEqual(refusal("enabled"));
  });

  test("is not seen in a program's own fields and helpers", async () => {
    class Log {
      messages = [];
      error() {}
      message() {}
      _onLoadEnd = () => this.messages.push("loaded");
      onLoadEnd = this._onLoadEnd;
    }
    const handlers = new Log();
    await shared.app.open("data:text/html,", { handlers });
    expect(handlers.messages).toEqual(["loaded"]);
  });
});

test("one of Puppeteer's option names is refused with bezel's", async () => {
  const view = await (await startApp()).open();
  await expect(view.pdf({ format: "A4" })).rejects.toEqual(failure("bad-argument", /"format". Write "paper"/));
  await expect(view.pdf({ headerTemplate: "" })).rejects.toEqual(failure("bad-argument", /Write "header"/));
  await expect(view.screenshot({ omitBackground: true })).rejects.toEqual(failure("bad-argument", /"transparent"/));
});
