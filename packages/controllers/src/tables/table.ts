import type { Location } from "@wavestep/ir";

/** A Mealy machine as a list of rows, which need not specify everything. A cube is a string of `0`, `1` and `-`. */
export interface StateTable {
  readonly name: string;
  readonly inputs: number;
  readonly outputs: number;
  readonly inputNames?: readonly string[];
  readonly outputNames?: readonly string[];
  /** The first is where the hardware starts. */
  readonly states: readonly string[];
  /** Whether that is the only state that it may start in. If not, states that it cannot reach still matter. */
  readonly hasReset: boolean;
  readonly rows: readonly Row[];
  /** The code of each state, in binary digits. */
  readonly codes?: ReadonlyMap<string, string>;
}

/** Rows of one state may overlap, if they agree on what both specify. */
export interface Row {
  readonly input: string;
  readonly state: string;
  /** Undefined if any state will do. */
  readonly next?: string;
  readonly output: string;
  readonly location?: Location;
}

/** Whether no position has a 0 in one cube and a 1 in the other. */
export function cubesMeet(a: string, b: string): boolean {
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at] && a[at] !== "-" && b[at] !== "-") return false;
  return true;
}

/** Their intersection, if they meet. */
export function commonCube(a: string, b: string): string {
  return [...a].map((digit, at) => (digit === "-" ? b[at] : digit)).join("");
}
