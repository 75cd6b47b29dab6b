// Today's code against the last release, in serving and on the bridge.
import { builtRelease } from "../release.js";
import * as bridge from "./bridge.js";
import * as serving from "./serving.js";

builtRelease();

export const contenders = ["unsandboxed", "release", "bezel"];
const against = { of: "unsandboxed", peers: ["release"] };
export const figures = Object.fromEntries(
  Object.entries({ ...serving.figures, ...bridge.figures }).map(([key, { label, atLeast }]) => [
    key,
    { label, ...against, ...(atLeast ? { atLeast: 0.95 } : { atMost: 1.05 }) },
  ]),
);

export const measure = async (contender) => ({
  ...(await serving.measure(contender)),
  ...(await bridge.measure(contender)),
});
