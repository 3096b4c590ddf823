import { simulateHdl, type HdlSimulator } from "@wavestep/backends";
import type { Source } from "@wavestep/frontends";
import { formatLocation, type Hdl, type Location } from "@wavestep/ir";
import { firstDifference, simulate, type Call, type Outcome, type RunOptions } from "@wavestep/simulator";
import { runInGhdl } from "./vhdl-reference.js";

export interface VerifyOptions extends Pick<RunOptions, "maxCycles" | "onWaveform" | "stalls"> {
  readonly simulator?: "builtin" | HdlSimulator;
  /** What runs the source. Only VHDL has a choice. */
  readonly reference?: "builtin" | "ghdl";
}

export interface Verification {
  readonly outcomes: readonly Outcome[];
  readonly expected: readonly Outcome[];
  /** Undefined if the hardware matches its source. */
  readonly mismatch: string | undefined;
  /** The steps, counted from 1, in which some bits were not compared, since the source has metavalues there. */
  readonly unknownSteps: readonly number[];
}

/**
 * Runs the hardware and its source on the same calls. The built-in simulator always goes first: it is quick to find a
 * call that never ends, and an outside simulator must then take the same number of cycles.
 */
export async function verify(
  source: Source,
  hdl: Hdl,
  calls: readonly Call[],
  options: VerifyOptions = {},
): Promise<Verification> {
  const { simulator = "builtin", maxCycles, onWaveform, stalls } = options;
  const modelled = simulate(hdl, calls, {
    maxCycles,
    stalls,
    onWaveform: simulator === "builtin" ? onWaveform : undefined,
  });
  const { expected, unknownSteps } =
    options.reference === "ghdl"
      ? await runInGhdl(source, hdl.netlist.signature, calls, modelled)
      : { expected: await source.reference(calls, { maxCycles }), unknownSteps: [] };
  const outcomes =
    simulator === "builtin" ? modelled : await simulateHdl(hdl, calls, simulator, { maxCycles, onWaveform, stalls });

  const difference = firstDifference(expected, outcomes, hdl.netlist.signature);
  if (difference)
    return { outcomes, expected, unknownSteps, mismatch: difference + strayAccessHint(source, calls, maxCycles) };
  const late = modelled.findIndex(({ cycles }, call) => cycles !== outcomes[call]?.cycles);
  const mismatch = `call ${late + 1} takes ${outcomes[late]?.cycles} cycles in ${simulator}, but ${modelled[late]?.cycles} in the netlist`;
  return { outcomes, expected, unknownSteps, mismatch: late < 0 ? undefined : mismatch };
}

/** The commonest cause of a mismatch is a program that leaves its arrays. */
function strayAccessHint(source: Source, calls: readonly Call[], maxCycles: number | undefined): string {
  if (source.bench) return "";
  let first: Location | undefined;
  simulate(source.design(), calls, { maxCycles, onStrayAccess: (location) => void (first ??= location) });
  return first
    ? `; the access at ${formatLocation(first)} is outside its object or misaligned, which C leaves undefined`
    : "";
}
