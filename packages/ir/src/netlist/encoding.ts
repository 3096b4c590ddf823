import { indexWidth } from "../values.js";

export const encodings = ["binary", "one-hot", "gray"] as const;

export type Encoding = (typeof encodings)[number];

/** A code for each of some states, in binary digits. Gray codes of neighbours differ in one bit. */
export function encodeStates(count: number, encoding: Encoding): string[] {
  const codeOf = { binary: (n: bigint) => n, gray: (n: bigint) => n ^ (n >> 1n), "one-hot": (n: bigint) => 1n << n };
  const width = encoding === "one-hot" ? count : indexWidth(count);
  return Array.from({ length: count }, (_, index) => codeOf[encoding](BigInt(index)).toString(2).padStart(width, "0"));
}
