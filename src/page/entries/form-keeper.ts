import type { Watch } from "../dom/watch.ts";

const MOST_KEPT = 32;
const XHTML = "http://www.w3.org/1999/xhtml";

interface Submission {
  data: FormData;
  charset: string;
  rel: string;
}

/** Submits the entries again, into the top frame. The form is in a shadow tree, so that the page hears none of its events. */
function submitToTop({ data, charset, rel }: Submission, action: string, enctype: string): void {
  const form = document.createElementNS(XHTML, "form") as HTMLFormElement;
  Object.assign(form, { action, enctype, rel, method: "post", target: "_top", acceptCharset: charset });
  form.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of data) formData.append(name, value);
  });
  const shadowHost = document.createElementNS(XHTML, "div");
  shadowHost.attachShadow({ mode: "closed" }).append(form);
  document.documentElement.append(shadowHost);
  form.submit();
  shadowHost.remove();
}

/**
 * Keeps the entries of the forms that were last submitted, with their files. It reports the number of each, and null
 * when the task that submitted it is over.
 */
export default function keepForms({ report, listen, signal }: Watch<number | null>): void {
  const kept = new Map<number, Submission>();
  let count = 0;
  const keep = (event: Event): void => {
    if (!event.isTrusted) return;
    // A field's name can hide any property of its form.
    const attribute = (name: string): string => Element.prototype.getAttribute.call(event.target, name) ?? "";
    const { formData: data } = event as FormDataEvent;
    kept.set(++count, { data, charset: attribute("accept-charset"), rel: attribute("rel") });
    kept.delete(count - MOST_KEPT);
    report(count);
    setTimeout(() => report(null));
  };
  listen("formdata", keep);
  // That event does not leave a shadow tree, but the one for choosing a file does.
  listen("input", (event) => {
    for (const node of event.composedPath())
      if (node instanceof ShadowRoot) node.addEventListener("formdata", keep, { capture: true, signal });
  });
  Object.assign(globalThis, {
    bezelSubmitAgain(id: number, action: string, enctype: string): void {
      const submission = kept.get(id);
      if (submission) submitToTop(submission, action, enctype);
    },
  });
}
