import type { Check } from "./verdict.js";

/** What became of the graphs, or of the programs. */
export interface Tally {
  readonly cases: "graphs" | "programs";
  passed: number;
  /** Those of the passed that the pass left as they were. */
  unchanged: number;
  refused: number;
  /** Why it refused the first of those. */
  refusal?: string;
}

export interface ConformanceFailure {
  readonly check: Check;
  readonly reason: string;
  /** That of the case before it was shrunk. A case that was read from a file has none. */
  readonly seed?: number;
  /** The graph or the program comes first. */
  readonly files: readonly string[];
  /** What reproduces it, from the current folder. */
  readonly command: string;
}

export interface PassConformance {
  readonly name: string;
  readonly role: string;
  /** Whether no case failed, and it did not refuse all those of its own sort. */
  readonly conforms: boolean;
  readonly tallies: readonly Tally[];
  /** What the run says nothing of. */
  readonly unchecked: readonly string[];
  /** The run ends at the first. */
  readonly failure?: ConformanceFailure;
}

export interface Conformance {
  readonly conforms: boolean;
  readonly passes: readonly PassConformance[];
  /** All of that, as lines for people. */
  readonly summary: readonly string[];
}

export function linesOf({ name, role, conforms, tallies, unchecked, failure }: PassConformance): string[] {
  const rows = [
    ...tallies.flatMap(rowsOf),
    ...unchecked.map((text) => ["not checked", text]),
    ...(failure ? failureRows(failure) : []),
  ];
  const verdict = conforms
    ? "conforms"
    : `does not conform${failure ? "" : `: it passed none of the ${tallies[0]?.cases}`}`;
  const indent = " ".repeat(15);
  return [
    `${name} (${role}) ${verdict}`,
    ...rows.flatMap(([label = "", text = ""]) =>
      text.split("\n").map((line, index) => (index === 0 ? `  ${label}`.padEnd(indent.length) : indent) + line),
    ),
  ];
}

function rowsOf({ cases, passed, unchanged, refused, refusal }: Tally): string[][] {
  const counts = [
    `${passed} passed${unchanged > 0 ? `, of which it changed ${passed - unchanged}` : ""}`,
    ...(refused > 0 ? [`${refused} refused, the first because: ${refusal}`] : []),
  ];
  return passed + refused > 0 ? [[cases, counts.join("\n")]] : [];
}

function failureRows({ check, reason, seed, files, command }: ConformanceFailure): string[][] {
  const origin = seed === undefined ? [] : [["shrunk to", `${files[0]}, from the seed ${seed}`]];
  return [["failed", `${check}: ${reason}`], ...origin, ["reproduce", command]];
}
