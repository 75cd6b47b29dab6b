import { toResponse } from "../../src/http/response.ts";
import { Pipeline } from "../../src/net/serving/pipeline.ts";

export const ORIGIN = "https://app.example";

/** A pipeline with no socket and no browser. Its network answers "network". */
export function pipelineWith(provider, options) {
  const errors = [];
  const pipeline = new Pipeline(
    async () => new Response("network"),
    (error) => errors.push(error),
  );
  const serve = (prefix, ...rest) => pipeline.mounts.add(new URL(prefix, ORIGIN).href, ...rest);
  if (provider) serve("/", provider, options);
  const get = (path, headers, init) =>
    pipeline
      .handle(new Request(path.startsWith("/") ? ORIGIN + path : path, { headers, duplex: "half", ...init }))
      .then(toResponse);
  return {
    pipeline,
    errors,
    serve,
    get,
    text: async (...args) => (await get(...args)).text(),
    status: async (...args) => (await get(...args)).status,
  };
}
