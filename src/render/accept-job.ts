import { isToken } from "../base/header-value.ts";
import { checkLimit } from "../base/limits.ts";
import { JOB_TRANSLATIONS, PDF_TRANSLATIONS, refuseTranslated, type Translations } from "../base/puppeteer-names.ts";
import { refuseNearMiss } from "../base/spelling.ts";
import { BezelError } from "../index.ts";
import { checkFinishing, copyFinishing } from "../pdf/finishing.ts";
import type { Address, CheckedJob, Files } from "./job.ts";
import {
  COOKIE_FIELDS,
  CSS_PREFERENCES,
  JOB_CHOICES,
  JOB_FIELDS,
  LONGEST_TENANT,
  PDF_FIELDS,
  SCOPED_HEADER_FIELDS,
  SOURCE_FIELDS,
} from "./job-fields.ts";
import type { RenderJob } from "./types.ts";

export const LARGEST_SITE = 32 * 2 ** 20;
export const MOST_FILES = 10_000;
export const LONGEST_TIMEOUT = 3_600_000;
const MOST_SECRETS = 200;
export const LONGEST_PATTERN = 1024;
/** Chromium writes these headers itself. */
const RESERVED_HEADER = /^(host|content-length|connection|keep-alive|te|trailer|transfer-encoding|upgrade|proxy-.*)$/i;

function ensure(condition: unknown, fault: string): asserts condition {
  if (!condition) throw new BezelError("bad-argument", `The render job is not valid: ${fault}.`);
}

function refuseField(name: string, field: string, known: string[], translations: Translations): never {
  const problem = `The render job is not valid: ${name} cannot have`;
  refuseTranslated(problem, field, translations);
  refuseNearMiss(problem, field, known);
  throw new BezelError("bad-argument", `${problem} "${field}".`);
}

/** Unknown fields are refused, so that a job cannot pass an option such as `path` and write to the worker's disk. */
function checkFields(
  name: string,
  value: unknown,
  kinds: Record<string, string>,
  translations: Translations = {},
): void {
  ensure(typeof value === "object" && value !== null, `${name} must be an object`);
  for (const [field, given] of Object.entries(value)) {
    if (!Object.hasOwn(kinds, field)) refuseField(name, field.slice(0, 40), Object.keys(kinds), translations);
    // Lists and dates are checked further where they are read.
    const kind = kinds[field]?.replace(/array|date/, "object");
    ensure(given === undefined || (given !== null && kind?.includes(typeof given)), `${field} must be of type ${kind}`);
  }
}

function checkFiles(files: Record<string, unknown>): void {
  const contents = Object.values(files);
  ensure(
    contents.every((data) => typeof data === "string" || data instanceof Uint8Array),
    "each file must be a string or a Uint8Array",
  );
  ensure(
    Object.keys(files).some((name) => /^(\.?\/)?index\.html$/.test(name)),
    "its files must have an index.html",
  );
  const size = Object.entries(files).reduce(
    (sum, [name, data]) => sum + name.length + Buffer.byteLength(data as string),
    0,
  );
  if (size > LARGEST_SITE || contents.length > MOST_FILES)
    throw new BezelError(
      "limit",
      "A render job's files are over the limit of 32 MiB or 10,000 files. Give it a URL instead.",
    );
}

/** No message here quotes a value, because each may be a secret. */
function checkSecrets({ headers = {}, cookies = [], scopedHeaders = [], source }: RenderJob): void {
  ensure(!(Symbol.iterator in headers), "headers must be a plain object of names and values");
  ensure(Array.isArray(cookies), "cookies must be a list");
  const entries = Object.entries(headers);
  ensure(entries.length === 0 || "url" in source, "headers need a source with a url, to whose origin they are sent");
  ensure(Array.isArray(scopedHeaders), "scopedHeaders must be a list");
  for (const header of scopedHeaders.slice(0, MOST_SECRETS + 1)) {
    checkFields("a scoped header", header, SCOPED_HEADER_FIELDS);
    const { name = "", value, pattern } = header;
    ensure(
      isPattern(pattern),
      `a scoped header's pattern must be a regular expression of at most ${LONGEST_PATTERN} characters`,
    );
    // Chromium would carry it along a redirect, to a URL that does not match.
    ensure(name.toLowerCase() !== "cookie", "a Cookie header cannot be scoped, so give it in cookies");
    entries.push([name, value]);
  }
  ensure(entries.length + cookies.length <= MOST_SECRETS, `it has more than ${MOST_SECRETS} headers and cookies`);
  for (const [name, value] of entries) {
    ensure(isToken(name), "a header's name has a character that HTTP does not allow");
    ensure(!RESERVED_HEADER.test(name), `the header ${name} is the browser's to set`);
    ensure(typeof value === "string" && !/[\0\r\n]/.test(value), `the header ${name} must be one line of text`);
    checkLimit("header", name.length + value.length);
  }
  for (const cookie of cookies) {
    checkFields("a cookie", cookie, COOKIE_FIELDS);
    ensure(cookie.name !== undefined && cookie.value !== undefined, "each cookie must have a name and a value");
    ensure(cookie.url === undefined || isWebUrl(cookie.url), "a cookie's url must be https or http");
    checkLimit("header", cookie.name.length + cookie.value.length);
  }
}

function isPattern(pattern: string | undefined): boolean {
  try {
    return pattern !== undefined && pattern.length <= LONGEST_PATTERN && !!new RegExp(pattern);
  } catch {
    return false;
  }
}

function isWebUrl(url: string): boolean {
  return /^https?:$/.test(URL.parse(url)?.protocol ?? "");
}

function isKnownToIntl(locale: string | undefined, timeZone?: string): boolean {
  try {
    return !!new Intl.DateTimeFormat(locale, { timeZone });
  } catch {
    return false;
  }
}

/** An option that would have no effect is refused, so that nobody relies on it. */
function checkAppearance(job: RenderJob): void {
  const { output, timezone, locale, quality, selector, transparent, fullPage, singleSheet } = job;
  const { preferCss = [], mediaFeatures = {}, userAgent = "" } = job;
  for (const [field, choices] of Object.entries<unknown[]>(JOB_CHOICES)) {
    const given = job[field as keyof typeof JOB_CHOICES];
    const listed = `"${choices.slice(0, -1).join('", "')}" or "${choices.at(-1)}"`;
    ensure(choices.includes(given) || (given === undefined && field !== "output"), `${field} must be ${listed}`);
  }
  ensure(
    Array.isArray(preferCss) && preferCss.every((each) => CSS_PREFERENCES.includes(each)),
    'preferCss must be a list of "paper" and "margin"',
  );
  ensure(output === "pdf" || !(singleSheet || preferCss.length > 0), "singleSheet and preferCss are only for a PDF");
  ensure(
    Object.values(mediaFeatures).every((value) => typeof value === "string"),
    "each media feature must be a string",
  );
  ensure(/^[ -~]*$/.test(userAgent), "userAgent must be one line of ASCII text");
  checkLimit("header", userAgent.length);
  ensure(timezone === undefined || isKnownToIntl("en", timezone), 'timezone must be a name such as "Europe/Zurich"');
  ensure(locale === undefined || isKnownToIntl(locale), 'locale must be a language tag, such as "de-CH"');
  ensure(quality === undefined || output === "jpeg" || output === "webp", "quality is only for a JPEG or a WebP");
  ensure(!transparent || output !== "jpeg", "a JPEG cannot be transparent");
  ensure(selector === undefined || (output !== "pdf" && !fullPage), "selector is for a picture without fullPage");
}

/** A blank tenant is most likely a variable that was never set, and would put all customers in one process. */
export const isTenant = (text: string): boolean => text.length <= LONGEST_TENANT && text.trim() !== "";

/** Checks every field, because a job from a queue may have been written by anyone. */
function checkJob(job: unknown): asserts job is CheckedJob {
  checkFields("the job", job, JOB_FIELDS, JOB_TRANSLATIONS);
  const {
    source,
    pdf = {},
    timeout = 1,
    ready,
    selector,
    readySelector,
    css,
    mediaFeatures,
    idleRequests = 0,
    tenant,
  } = job as RenderJob;
  checkFields("source", source, SOURCE_FIELDS);
  checkFields("pdf", pdf, PDF_FIELDS, PDF_TRANSLATIONS);
  checkFinishing(pdf);
  ensure(timeout > 0 && timeout <= LONGEST_TIMEOUT, "timeout must be above zero, and at most an hour");
  for (const field of ["networkIdle", "wait", "waitAfterReady"] as const) {
    const time = (job as RenderJob)[field] ?? 0;
    ensure(time >= 0 && time <= LONGEST_TIMEOUT, `${field} must be from zero to an hour`);
  }
  ensure(idleRequests >= 0, "idleRequests must not be negative");
  ensure(
    tenant === undefined || isTenant(tenant),
    `tenant must have 1 to ${LONGEST_TENANT} characters, and not be blank`,
  );
  checkAppearance(job as RenderJob);
  checkSecrets(job as RenderJob);
  const { url, files } = source as { url?: string; files?: Record<string, unknown> };
  ensure((url === undefined) !== (files === undefined), "source must have either a url or files, or a folder");
  const pdfTexts = { ...pdf, attachments: pdf.attachments?.map(({ description }) => description) };
  const texts = [url, ready, selector, readySelector, css, mediaFeatures, pdfTexts];
  ensure(JSON.stringify(texts).length <= LARGEST_SITE, "its texts are too long");
  if (files) checkFiles(files);
  else ensure(isWebUrl(url as string), "its url must be https or http");
}

/**
 * Checks a job and copies it, because the caller may change the object while the job waits. The files' bytes are not
 * copied. A folder is refused, so that no queued job can name a path on a worker's disk.
 */
export function acceptJob(job: unknown): CheckedJob {
  checkJob(job);
  const { source, pdf, headers, cookies, scopedHeaders, mediaFeatures, preferCss } = job;
  const { files } = source as { files?: Files };
  const margin = pdf?.margin;
  return {
    ...job,
    source: files ? { files: { ...files } } : { url: (source as Address).url },
    headers: headers && { ...headers },
    ...(scopedHeaders && { scopedHeaders: scopedHeaders.map((header) => ({ ...header })) }),
    ...(mediaFeatures && { mediaFeatures: { ...mediaFeatures } }),
    ...(preferCss && { preferCss: [...preferCss] }),
    cookies: cookies?.map((cookie) => ({ ...cookie })),
    pdf: pdf && { ...pdf, ...copyFinishing(pdf), margin: typeof margin === "object" ? { ...margin } : margin },
  };
}

/** Returns the folder that a job of this process has as its source, if it has one. */
export function folderOf(job: RenderJob): string | undefined {
  const { folder, url, files } = (job?.source ?? {}) as Record<string, unknown>;
  if (folder === undefined) return undefined;
  checkFields("source", job.source, { ...SOURCE_FIELDS, folder: "string" });
  ensure(url === undefined && files === undefined, "a source with a folder cannot have a url or files");
  ensure(folder !== "", "its folder must be a path");
  return folder as string;
}
