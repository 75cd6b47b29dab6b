import { ignore } from "../../base/errors.ts";
import { requestHeaders } from "../../cdp/headers.ts";
import type { Paused } from "../../cdp/interception.ts";
import type { Realm } from "../../cdp/realms.ts";
import type { ViewParts } from "../../view/assemble.ts";
import { detailsOf } from "../../view/requests/details.ts";

/** The entries of a form, which `page/entries/form-keeper.ts` keeps in the document that submitted it. */
export interface KeptForm {
  realm: Realm;
  id: number;
}

/** Resolves to whether the form is on its way. Its document may have gone, or be in a sandbox that keeps it from the top. */
async function submitAgain({ realm, id }: KeptForm, url: string, { request }: Paused): Promise<boolean> {
  const enctype = requestHeaders(request).get("content-type")?.split(";")[0];
  let hasStarted = false;
  using _listening = realm.session.on("Page.frameRequestedNavigation", ({ reason }) => {
    hasStarted ||= reason === "formSubmissionPost";
  });
  // A frame of another origin may navigate the top one only at a user's gesture, which the popup has used up.
  const expression = `bezelSubmitAgain(...${JSON.stringify([id, url, enctype])})`;
  await realm.evaluate({ expression, userGesture: true }).catch(ignore);
  return hasStarted;
}

/**
 * Loads a popup's URL in its opener instead. The protocol does not give the files in a request's body, so the page
 * submits a form again by itself where it can.
 */
export async function loadInOpener(
  { view }: ViewParts,
  url: string,
  held: Paused | undefined,
  kept: KeptForm | undefined,
): Promise<void> {
  if (kept && held?.request.method === "POST" && (await submitAgain(kept, url, held))) return;
  const request = held?.request.hasPostData ? detailsOf(held, undefined) : undefined;
  const form = request && {
    method: request.method,
    body: new Uint8Array(await request.arrayBuffer()),
    headers: [...request.headers].filter(([name]) => /^(content-type|origin)$/.test(name)),
  };
  // `onLoadError` reports a failure, as it does for any link.
  await view.load(url, form).catch(ignore);
}
