import { setFlagsFromString } from "node:v8";

/**
 * Tunes V8 for a process that lives for seconds and spreads its time over many passes. Node 20 has no compiler between
 * its quickest and its slowest, and would spend more time in optimising the passes than in running them. Later versions
 * have one, and lack the first of these flags.
 */
export function tuneForShortRuns(): void {
  if (!process.versions.node.startsWith("20.")) return;
  setFlagsFromString("--interrupt-budget=600000");
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=150");
}
