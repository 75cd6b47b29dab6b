import { decode, encode } from "../values.ts";

/** The host holds this object by a handle, so the page cannot see it. */
export default {
  async call(script: (...args: unknown[]) => unknown, args: string): Promise<string> {
    try {
      return encode([true, await script(...(decode(args) as unknown[]))]);
    } catch (error) {
      return encode([false, error]);
    }
  },
  pass(succeeded: boolean, value: unknown): string {
    return encode([succeeded, value]);
  },
};
