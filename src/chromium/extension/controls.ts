import { deferred, Queue } from "../../base/async.ts";
import { BezelError } from "../../base/errors.ts";
import type { Session } from "../../cdp/session.ts";
import { audioCapturer, controlWorker } from "../../page/bundled.ts";
import type { AudioCommands, ControlCommands } from "../../page/control-commands.ts";
import { CONTROL_EXTENSION_KEY } from "../../platform/extension-identity.ts";
import type { Browser } from "../browser.ts";
import { commandsOf, type SendCommand } from "./commands.ts";
import { Extension } from "./extension.ts";

const AUDIO_DOCUMENT = "audio.html";

function failure(description: string): BezelError {
  return new BezelError("unsupported", `Chromium refused the request: ${description.split("\n")[0]}`);
}

function captureFailure(description: string): BezelError {
  return failure(`${description.split("\n")[0]}. Sound cannot be captured if the ScreenCaptureAllowed policy is off.`);
}

/** Reaches a context's sound and preferences. The protocol has neither, so an extension does it. */
export class Controls {
  readonly send: SendCommand<ControlCommands>;
  readonly #browser: Browser;
  readonly #browserContextId: string | undefined;
  readonly #extension: Extension;
  readonly #opening = new Queue();
  #attached = deferred<Session>();
  #audioDocument: Session | undefined;

  constructor(browser: Browser, browserContextId: string | undefined) {
    this.#browser = browser;
    this.#browserContextId = browserContextId;
    this.#extension = new Extension(browser, {
      key: CONTROL_EXTENSION_KEY,
      permissions: ["debugger", "offscreen", "settingsPrivate", "tabCapture"],
      worker: controlWorker,
      files: { [AUDIO_DOCUMENT]: "" },
      refusal: (reason, cause) =>
        new BezelError(
          "unsupported",
          `The browser refused the extension for audio and preferences. ${reason} Use a browser that allows extensions.`,
          { cause },
        ),
    });
    this.send = commandsOf(() => this.#extension.worker(), failure);
  }

  /** Throws if this context cannot have the extension. `what` names the member that needs it. */
  assertAvailable(what: string): void {
    const obstacle = this.#obstacle();
    if (obstacle) throw new BezelError("unsupported", `${what} does not work ${obstacle}`);
  }

  /** Loads the extension ahead of its use, and rejects if the browser refuses it. */
  async load(): Promise<void> {
    await this.#extension.worker();
  }

  /** Only loading the extension shows whether a policy forbids it. */
  async isAvailable(): Promise<boolean> {
    return (
      !this.#obstacle() &&
      (await this.load().then(
        () => true,
        () => false,
      ))
    );
  }

  /** Takes a newly attached target if it belongs to the extension. */
  claim(session: Session): boolean {
    if (session.target.url !== this.#extension.root + AUDIO_DOCUMENT) return this.#extension.claim(session);
    this.#attached.resolve(session);
    return true;
  }

  /** Resolves to the commands of the document that captures sound, which a service worker cannot do. */
  audio(): Promise<SendCommand<AudioCommands>> {
    return this.#opening.run(async () => {
      if (this.#audioDocument?.state !== "open") this.#audioDocument = await this.#openAudioDocument();
      const session = this.#audioDocument;
      return commandsOf<AudioCommands>(() => session, captureFailure);
    });
  }

  /** Has the next `audio` replace that document, which ends all its captures and all that it is still asking for. */
  renewAudio(): void {
    this.#audioDocument = undefined;
  }

  async #openAudioDocument(): Promise<Session> {
    const browser = this.#browser.session;
    await this.send("openAudioDocument", AUDIO_DOCUMENT);
    const { targetInfos } = await browser.send("Target.getTargets", { filter: [{ type: "background_page" }] });
    const target = targetInfos.find(({ url }) => url === this.#extension.root + AUDIO_DOCUMENT);
    if (!target) throw failure("The document that captures sound has closed.");
    this.#attached = deferred();
    await browser.send("Target.attachToTarget", { targetId: target.targetId, flatten: true });
    const session = await this.#attached.promise;
    await session.send("Runtime.evaluate", { expression: audioCapturer });
    return session;
  }

  #obstacle(): string | undefined {
    if (this.#browser.isHeadlessShell)
      return 'in the headless shell, which stepped frames use. Use a full browser, with { offscreen: true } or "realtime".';
    if (this.#browser.args.includes("--disable-extensions"))
      return "with the switch --disable-extensions. Take it out of { args }.";
    if (this.#browserContextId !== undefined)
      return "in a context that shares the app's Chromium. Use the app itself, or give the context a { profile }.";
    return undefined;
  }
}
