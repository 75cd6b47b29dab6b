// The invoices of "rendering", with today's code against the last release's, and with and without the sandbox.
import { builtRelease } from "../release.js";
import { rateOf, startBezel } from "./rendering.js";

builtRelease();

const ISOLATIONS = ["context", "document"];
export const contenders = ISOLATIONS.flatMap((isolation) =>
  ["unsandboxed", "release", "bezel"].map((version) => `${version}, ${isolation}`),
);
export const figures = Object.fromEntries(
  ISOLATIONS.map((isolation) => [
    isolation,
    {
      key: "rate",
      label: `PDFs a second, isolation "${isolation}"`,
      of: `unsandboxed, ${isolation}`,
      peers: [`release, ${isolation}`],
      shows: contenders.filter((each) => each.endsWith(isolation)),
      atLeast: 0.95,
    },
  ]),
);

export async function measure(contender) {
  const [version, isolation] = contender.split(", ");
  return rateOf(await startBezel(isolation, {}, version));
}
