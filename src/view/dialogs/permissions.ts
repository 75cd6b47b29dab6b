import type { Session } from "../../cdp/session.ts";
import { permissionAsker } from "../../page/bundled.ts";
import type { FeatureParts } from "../feature.ts";
import { answerQuestions, type PageQuestion } from "./page-questions.ts";

const REQUEST = /^(\d{1,9}) (geolocation|notifications|camera|microphone|clipboard-read)$/;

/**
 * Asks `onPermissionRequest`. The protocol has no event for a permission prompt, and Chromium is told to deny them all.
 * So a script makes the page's calls wait until the handler has answered and the permission has been set.
 */
export function watchPermissions(
  { page, handlers }: FeatureParts,
  browser: Session,
  browserContextId: string | undefined,
): Disposable {
  const { realms, frames } = page;

  async function answer({ text, frame, realm, reply }: PageQuestion): Promise<void> {
    const [, id, permission] = REQUEST.exec(text) ?? [];
    if (!id || !permission) return;
    const [origin = "", topOrigin] = [frame, frames.main].map((each) => realms.inFrame(each.id)?.origin);
    const setting =
      (await handlers.decide("onPermissionRequest", { origin, permission })) === "allow" ? "granted" : "denied";
    const where = { origin: topOrigin, embeddedOrigin: origin, browserContextId };
    await browser
      .send("Browser.setPermission", { permission: { name: permission }, setting, ...where })
      .catch(realm.session.note);
    await reply(id);
  }
  return handlers.while(["onPermissionRequest"], () => answerQuestions(page, permissionAsker, answer));
}
