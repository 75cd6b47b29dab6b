import { randomBytes } from "node:crypto";
import { Scope } from "../../base/scope.ts";
import type { Realm } from "../../cdp/realms.ts";
import { addDocumentScript } from "../../cdp/scripts.ts";
import { questionWatcher } from "../../page/bundled.ts";
import type { PageFrame } from "../frames/frame.ts";
import type { Page } from "../page.ts";
import { watchPage } from "../watch-page.ts";

/** What a script of bezel's in the page's own world has asked. */
export interface PageQuestion {
  readonly text: string;
  readonly frame: PageFrame;
  readonly realm: Realm;
  /** Sends the script the event that it waits for. */
  reply(name: string, detail?: string): Promise<unknown>;
}

/** Runs an asker from `page/entries` in every document of a view. It asks through events whose name the page does not know. */
export function answerQuestions(page: Page, asker: string, answer: (question: PageQuestion) => unknown): Disposable {
  const channel = randomBytes(8).toString("hex");
  function onQuestion(text: string, frame: PageFrame, realm: Realm): unknown {
    const reply = (name: string, detail?: string): Promise<unknown> =>
      realm.evaluate({
        expression: `dispatchEvent(new CustomEvent(...${JSON.stringify([`${channel}-${name}`, { detail }])}))`,
      });
    return answer({ text, frame, realm, reply });
  }
  return new Scope(
    watchPage(page, questionWatcher, onQuestion, channel),
    page.sessions.each((session) => addDocumentScript(session, `${asker}("${channel}")`, { now: true })),
  );
}
