import { demand, type Binding, type Hdl, type Module, type Schedule } from "@wavestep/ir";
import { runPipeline, type ManagerOptions, type PassRecord, type Pipeline, type Step } from "@wavestep/pass-manager";
import { schedulerIndex, type Configuration } from "./configure.js";
import { reportOn, type Report } from "./report.js";

export interface Synthesis {
  readonly binding: Binding;
  readonly hdl: Hdl;
  readonly report: Report;
  readonly records: readonly PassRecord[];
}

/** Takes a design to HDL, and changes it on the way. */
export async function synthesise(
  design: Module | Schedule,
  { pipeline, registry }: Configuration,
  options: Omit<ManagerOptions, "leaves"> = {},
): Promise<Synthesis> {
  const steps = stepsFor(design, pipeline);
  const { designs, records } = await runPipeline(design, { ...pipeline, steps }, registry, {
    ...options,
    leaves: "hdl",
  });
  const [binding, hdl] = [designs.find((it) => it.form === "binding"), designs.find((it) => it.form === "hdl")];
  demand(binding !== undefined && hdl !== undefined, "the pipeline must pass through a binding on its way to HDL");
  return { binding, hdl, records, report: reportOn(binding, hdl.netlist, pipeline.target, records) };
}

/** A design that is already scheduled joins the pipeline after its scheduler. */
export function stepsFor(design: Module | Schedule, pipeline: Pipeline): Step[] {
  return pipeline.steps.slice(design.form === "schedule" ? schedulerIndex(pipeline) + 1 : 0);
}
