import {
  COOKIE_FIELDS,
  CSS_PREFERENCES,
  JOB_CHOICES,
  JOB_FIELDS,
  LONGEST_TENANT,
  PDF_FIELDS,
  SCOPED_HEADER_FIELDS,
  SOURCE_FIELDS,
} from "../render/job-fields.ts";
import type { StatusRoute } from "./status-routes.ts";

type Schema = Record<string, unknown>;

const TEXT = { type: "string" };
const TENANT = { ...TEXT, minLength: 1, maxLength: LONGEST_TENANT };
const REFUSALS = {
  400: "The job is not valid, or its page cannot be loaded.",
  403: "The page's address is not allowed.",
  413: "The job or its result is over a limit.",
  429: "Too many jobs are waiting. Try again after Retry-After.",
  503: "The job has run out of time.",
};

function schemaOfKind(kind: string): Schema {
  if (kind === "date") return { type: "string", format: "date-time" };
  return { type: kind.includes(" or ") ? kind.split(" or ") : kind };
}

/** Describes an object by the table that checks it. `details` says more of the fields that hold others. */
function objectOf(
  kinds: Record<string, string>,
  required: string[] = [],
  details: Record<string, Schema> = {},
): Schema {
  const fields = Object.entries(kinds).map(([name, kind]) => [name, { ...schemaOfKind(kind), ...details[name] }]);
  return { type: "object", properties: Object.fromEntries(fields), required, additionalProperties: false };
}

function jobSchema(): Schema {
  const files = {
    required: ["index.html"],
    additionalProperties: { oneOf: [TEXT, objectOf({ base64: "string" }, ["base64"])] },
  };
  return objectOf(JOB_FIELDS, ["source", "output"], {
    ...Object.fromEntries(Object.entries(JOB_CHOICES).map(([name, choices]) => [name, { enum: choices }])),
    source: { ...objectOf(SOURCE_FIELDS, [], { files }), minProperties: 1, maxProperties: 1 },
    pdf: objectOf(PDF_FIELDS, [], { conformance: { items: TEXT }, attachments: { items: { type: "object" } } }),
    tenant: TENANT,
    headers: { additionalProperties: TEXT },
    mediaFeatures: { additionalProperties: TEXT },
    preferCss: { items: { enum: CSS_PREFERENCES } },
    cookies: { items: objectOf(COOKIE_FIELDS, ["name", "value"]) },
    scopedHeaders: { items: objectOf(SCOPED_HEADER_FIELDS, ["name", "value", "pattern"]) },
  });
}

/** The OpenAPI description of the route that takes bezel's own job. */
export function openApiRoute(version: string, rootPath: string): StatusRoute {
  const types = JOB_CHOICES.output.map((output) => [output === "pdf" ? "application/pdf" : `image/${output}`, {}]);
  const refusals = Object.entries(REFUSALS).map(([status, description]) => [
    status,
    { description, content: { "text/plain": { schema: TEXT } } },
  ]);
  const post = {
    operationId: "render",
    summary: "Renders a page to a PDF or a picture.",
    parameters: [{ name: "Bezel-Tenant", in: "header", description: "The job's tenant.", schema: TENANT }],
    requestBody: { required: true, content: { "application/json": { schema: { $ref: "#/components/schemas/Job" } } } },
    responses: {
      200: {
        description: "The document.",
        headers: { "Bezel-Warnings": { description: "What may be wrong with it, percent-encoded.", schema: TEXT } },
        content: Object.fromEntries(types),
      },
      ...Object.fromEntries(refusals),
    },
  };
  const body = JSON.stringify({
    openapi: "3.1.0",
    info: { title: "bezel", version },
    servers: [{ url: rootPath.slice(0, -1) || "/" }],
    paths: { "/render": { post } },
    components: { schemas: { Job: jobSchema() } },
  });
  return { path: "openapi.json", isQuiet: false, page: () => ({ type: "application/json", body }) };
}
