import { BezelError } from "./errors.ts";

export const KiB = 1024;
export const MiB = 1024 * KiB;

const limits = {
  url: { most: 64 * KiB, what: "A URL", text: "64 KiB", remedy: "Send the data in a request body." },
  headers: { most: 256 * KiB, what: "A header block", text: "256 KiB", remedy: "Send the data in the body." },
  header: { most: 64 * KiB, what: "One header", text: "64 KiB", remedy: "Send the data in the body." },
  viewSide: { most: 8192, what: "One side of a view", text: "8192 pixels", remedy: "Use a smaller size or scale." },
  answer: { most: 32 * MiB, what: "A body sent over the pipe", text: "32 MiB", remedy: "Stream it with serve()." },
} as const;

export type Limit = keyof typeof limits;

export function limitOf(name: Limit): number {
  return limits[name].most;
}

export function limitError(name: Limit): BezelError {
  const { what, text, remedy } = limits[name];
  return new BezelError("limit", `${what} is over the limit of ${text}. ${remedy}`);
}

export function checkLimit(name: Limit, amount: number): void {
  if (amount > limitOf(name)) throw limitError(name);
}
