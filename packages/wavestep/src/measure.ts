import { area, delay } from "@wavestep/analyses";
import { measure, type Measurement } from "@wavestep/backends";
import type { Target } from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import type { Synthesis } from "./synthesise.js";

export interface SideBySide {
  /** The slack is that of the longest path that timing analysis would see, whether or not a state uses it. */
  readonly estimated: { readonly area: number; readonly slack: number };
  readonly measured: Measurement;
}

/** Takes a result through Yosys, and through OpenSTA if the target has a Liberty file. */
export async function measureSynthesis({ binding, hdl }: Synthesis, target: Target): Promise<SideBySide> {
  const { analyse } = new AnalysisCache(target);
  const timing = analyse(delay, binding);
  const estimated = {
    area: Math.round(analyse(area, binding).total * 1000) / 1000,
    slack: (timing.topological ?? timing).slack,
  };
  return { estimated, measured: await measure(hdl, target) };
}
