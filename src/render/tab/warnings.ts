import { unescape as percentDecode } from "node:querystring";
import { cutToKeep } from "../../base/limits.ts";
import { dispose, Scope } from "../../base/scope.ts";
import { shortenUrl, withoutFragment } from "../../base/url-text.ts";
import type { DocumentReport } from "../../page/document-report.ts";
import type { Findings } from "../job.ts";
import type { RequestFailure } from "./request-watch.ts";
import type { Secrets } from "./secrets.ts";
import type { Tab } from "./tab.ts";

const MOST_WARNINGS = 100;
const MOST_MISSING = 10_000;
const LONGEST_WARNING = 500;
const CHARACTERS_SHOWN = 10;

/** Collects what may be wrong with one job's document, as sentences. */
export class Warnings implements Disposable {
  readonly #findings: Findings;
  readonly #secrets: Secrets;
  /** The address under which the job's own files are served, if it has any. */
  readonly #site: string | undefined;
  readonly #failedUrls = new Set<string>();
  /** The browser's own complaints. They wait for the end, because many only repeat a request's failure. */
  readonly #complaints = new Set<string>();
  readonly #scope: Scope;
  #fontRequestFailed = false;

  constructor(tab: Tab, findings: Findings, secrets: Secrets, site: string | undefined) {
    this.#findings = findings;
    this.#secrets = secrets;
    this.#site = site;
    this.#scope = new Scope(
      tab.view.use({
        onUncaughtException: ({ error }) => this.add(`The page has an uncaught error: ${error.name}: ${error.message}`),
      }),
      tab.page.sessions.each((session) =>
        session.on("Log.entryAdded", ({ entry: { level, source, text } }) => {
          const isRefusal = level === "error" && (source === "security" || source === "javascript");
          if (isRefusal && this.#complaints.size < MOST_WARNINGS) this.#complaints.add(cutToKeep(text));
        }),
      ),
    );
  }

  add(message: string): void {
    const { warnings } = this.#findings;
    if (warnings.length > MOST_WARNINGS) return;
    const shown = cutToKeep(this.#secrets.hide(message), LONGEST_WARNING);
    if (warnings.includes(shown)) return;
    warnings.push(warnings.length < MOST_WARNINGS ? shown : `There are more warnings than these ${MOST_WARNINGS}.`);
  }

  addFailure({ url, reason, status, type }: RequestFailure): void {
    if (this.#failedUrls.size >= MOST_MISSING || this.#failedUrls.has(url)) return;
    this.#failedUrls.add(url);
    this.#fontRequestFailed ||= type === "Font";
    const name = this.nameOf(url);
    if (status === 404) this.noteMissing(url);
    this.add(
      status === 404 && this.#isOwn(url)
        ? `The page asks for ${name}, which is not there or is outside its folder.`
        : `Cannot load ${name}: ${reason}.`,
    );
  }

  addUnanswered(url: string): void {
    this.add(`The page was still waiting for ${this.nameOf(url)}. Say what to wait for, with ready or networkIdle.`);
  }

  noteMissing(url: string): void {
    if (this.#isOwn(url)) this.#findings.missing.push(percentDecode(new URL(url).pathname.slice(1)));
  }

  addReport({ brokenImages, brokenFonts, absentFonts, absentCharacters }: DocumentReport): void {
    for (const url of brokenImages)
      if (!this.#failedUrls.has(withoutFragment(url)) && !this.#isComplainedOf(url))
        this.add(`Cannot show the image ${this.nameOf(url)}: it is damaged, or is no image.`);
    if (!this.#fontRequestFailed)
      for (const family of brokenFonts) this.add(`Cannot use the font ${family}: it is damaged, or is no font.`);
    for (const list of absentFonts) this.add(`The font ${list} is not installed, so another takes its place.`);
    if (absentCharacters.length > 0)
      this.add(`No installed font has these characters: ${absentCharacters.slice(0, CHARACTERS_SHOWN).join(" ")}`);
  }

  /** Adds the complaints that have waited. */
  finish(): void {
    const failed = [...this.#failedUrls];
    for (const text of this.#complaints) if (!failed.some((url) => text.includes(url))) this.add(text);
    this.#complaints.clear();
  }

  /** Names one of the job's own files by its path, and anything else by its URL. */
  nameOf(url: string): string {
    return shortenUrl(this.#isOwn(url) ? percentDecode(new URL(url).pathname.slice(1)) || "index.html" : url);
  }

  [Symbol.dispose](): void {
    this.finish();
    dispose(this.#scope);
  }

  #isOwn(url: string): boolean {
    return this.#site !== undefined && url.startsWith(this.#site);
  }

  #isComplainedOf(url: string): boolean {
    return [...this.#complaints].some((text) => text.includes(url));
  }
}
