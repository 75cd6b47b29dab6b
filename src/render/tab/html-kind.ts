import { type CheckedJob, filesOf } from "../job.ts";
import { someText } from "./style-hints.ts";

// These tests read HTML as text, and err on the safe side: a page that only seems to need more costs more time. They
// need no parser, because HTML has no way to escape the name of a tag or of an attribute.

const SCRIPT = /<(script|i?frame|object|embed)|[\s"'/]on[a-z]+\s*=/i;
/**
 * What is set on the document, and not on an element, stays in force when its content is replaced: a policy, a colour
 * scheme, or the colours of `<body link>`. So this matches every `<meta>` but those that are known to leave nothing.
 */
const LASTING_TAG =
  /http-equiv|referrer|<base|[\s"'/](text|[av]?link)\s*=|<meta(?!\s+(charset=["']?[\w-]+["']?\s*\/?>|name=["']?(viewport|author|description|keywords|generator)["'\s]))/i;
const SAME_FROM_ANYWHERE = /(\b(src|href)=|url\()["']?(data:|#|mailto:|tel:)|<a\s[^<>]{0,500}?href=["']?https?:\/\//gi;
const REFERENCE = /(src|srcset|href|poster|background)\s*=|url\(|image-set|@import|\\/i;
const WAITS_FOR_FRAMES =
  /animation|transition|content-visibility|loading\s*=|<(video|audio|marquee|animate|set)|autofocus/i;
/** With these, a script may learn something in a frame, or start what has frames or connections of its own. */
const HEARS_OF_FRAMES =
  /observer|animate|resize|scroll|matchmedia|\.decode\b|canvas|video|audio|frame\b|<(object|embed)|worker|websocket|\bopen\(/i;
/** Chromium sends a dialog's `close` event, and a field's `select` event, in a frame. */
const EVENT_IN_FRAME = /dialog|onselect|["'`]select["'`]/i;
/** No search can read a file that is binary or in UTF-16, or code that is unpacked as it runs. */
const UNREADABLE = /\0|\batob\b|DecompressionStream|script;[^,]{0,30}base64,/i;
/** The names of XML's namespaces are not requested. JSON may escape its slashes. */
const OTHER_SITE = /[:="'`(]\\?\/\\?\/(?!www\.w3\.org\/)/;

/** What a job's start page may need of its tab. */
export interface HtmlKind {
  readonly mayRunScript: boolean;
  readonly mayOutlastItself: boolean;
  /** Whether the page looks the same at any address, because it runs nothing and loads nothing. */
  readonly isSelfContained: boolean;
  /**
   * Whether the job seems to need no frames, which take up to a third of its time. A PDF is drawn apart from them. A
   * script may yet prove this wrong, and the job then starts again.
   */
  readonly isStill: boolean;
}

/** A page that is not at hand as text may do anything. */
const ANY_HTML: HtmlKind = { mayRunScript: true, mayOutlastItself: true, isSelfContained: false, isStill: false };

export function kindOf(job: CheckedJob): HtmlKind {
  const files = filesOf(job);
  const html = files?.["index.html"];
  if (!files || typeof html !== "string") return ANY_HTML;
  const { css = "", pdf: { header = "", footer = "" } = {} } = job;
  const [mayRunScript, mayOutlastItself] = [SCRIPT.test(html), LASTING_TAG.test(html)];
  const isSelfContained =
    !mayRunScript && !mayOutlastItself && !REFERENCE.test((html + css).replace(SAME_FROM_ANYWHERE, " "));
  const needsFrames = (text: string): boolean =>
    WAITS_FOR_FRAMES.test(text) ||
    (mayRunScript && [HEARS_OF_FRAMES, EVENT_IN_FRAME, UNREADABLE].some((words) => words.test(text))) ||
    (!isSelfContained && OTHER_SITE.test(text.replace(SAME_FROM_ANYWHERE, " ")));
  const waits = job.ready || (mayRunScript && (job.readySelector || job.wait || job.waitAfterReady || job.networkIdle));
  const isStill =
    job.output === "pdf" &&
    !waits &&
    !needsFrames(css) &&
    !(isSelfContained ? needsFrames(html) : needsFrames(header + footer) || someText(files, needsFrames));
  return { mayRunScript, mayOutlastItself, isSelfContained, isStill };
}
