// The fields of a job, with the kind of each. Jobs are checked by these tables, and the server describes them from these.
import type { RenderJob } from "./types.ts";

export const JOB_FIELDS = {
  source: "object",
  output: "string",
  width: "number",
  height: "number",
  scale: "number",
  fullPage: "boolean",
  pdf: "object",
  ready: "string",
  timeout: "number",
  selector: "string",
  quality: "number",
  transparent: "boolean",
  headers: "object",
  cookies: "array",
  media: "string",
  colorScheme: "string",
  timezone: "string",
  locale: "string",
  scripts: "boolean",
  networkIdle: "number",
  wait: "number",
  strict: "boolean",
  singleSheet: "boolean",
  preferCss: "array",
  css: "string",
  scopedHeaders: "array",
  userAgent: "string",
  mediaFeatures: "object",
  readySelector: "string",
  waitAfterReady: "number",
  idleRequests: "number",
  allowErrorStatus: "boolean",
  tenant: "string",
} satisfies Record<keyof RenderJob, string>;
export const COOKIE_FIELDS = {
  name: "string",
  value: "string",
  url: "string",
  domain: "string",
  path: "string",
  expires: "date",
  secure: "boolean",
  httpOnly: "boolean",
  sameSite: "string",
  partition: "string",
};
export const PDF_FIELDS = {
  paper: "string",
  landscape: "boolean",
  background: "boolean",
  margin: "string or object",
  pages: "string",
  header: "string",
  footer: "string",
  outline: "boolean",
  scale: "number",
  metadata: "object",
  conformance: "array",
  attachments: "array",
  encrypt: "object",
} satisfies Record<keyof NonNullable<RenderJob["pdf"]>, string>;
export const SOURCE_FIELDS = { url: "string", files: "object" };
export const SCOPED_HEADER_FIELDS = { name: "string", value: "string", pattern: "string", ignoreCase: "boolean" };
/** The fields of a job that take one of a few words. */
export const JOB_CHOICES = {
  output: ["pdf", "png", "jpeg", "webp"],
  media: ["print", "screen"],
  colorScheme: ["light", "dark"],
} satisfies { [Name in keyof RenderJob]?: RenderJob[Name][] };
export const CSS_PREFERENCES = ["paper", "margin"];
export const LONGEST_TENANT = 256;
