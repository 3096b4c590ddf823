import { demand, JsonInput, type Form, type Module, type Schedule } from "@wavestep/ir";
import {
  AnalysisCache,
  readStep,
  runPipeline,
  type Findings,
  type ManagerOptions,
  type PassRecord,
  type Step,
} from "@wavestep/pass-manager";
import type { Configuration } from "./configure.js";
import { stepsFor } from "./synthesise.js";

export interface AnalysisRequest extends Omit<ManagerOptions, "leaves"> {
  /** The name of a view. */
  readonly analysis: string;
  readonly options?: Readonly<Record<string, unknown>>;
  /** For an analysis of behaviour: whether the pipeline's transforms run first, in place of the two usual ones. */
  readonly afterTransforms?: boolean;
}

/** The least that lets an analysis see the source's branches and the values that they test. */
const preparation = ["promote", "inline", { repeat: ["promote"] }];

/** Takes a design to the form that an analysis studies, changing it on the way, and gives what the analysis finds. */
export async function analyze(
  design: Module | Schedule,
  { pipeline, registry }: Configuration,
  request: AnalysisRequest,
): Promise<Findings & { readonly records: readonly PassRecord[] }> {
  const { name, takes, configure } = registry.view(request.analysis);
  const show = configure(new JsonInput(request.options ?? {}));
  const start = design.form === "schedule" && takes === "behaviour" ? design.module : design;
  const steps =
    takes === "behaviour" && !request.afterTransforms
      ? preparation.map((step) => readStep(new JsonInput(step), registry))
      : stepsUpTo(takes, stepsFor(start, pipeline));
  const { designs, records } = await runPipeline(start, { ...pipeline, steps }, registry, request);
  demand(
    designs.some(({ form }) => form === takes),
    `the analysis "${name}" needs a pipeline that reaches the form "${takes}"`,
  );
  return { ...(await show(designs, new AnalysisCache(pipeline.target, request.workload))), records };
}

function stepsUpTo(form: Form, steps: readonly Step[]): readonly Step[] {
  const end = steps.findIndex((step) => "pass" in step && step.pass.takes === form && step.pass.leaves !== form);
  return end < 0 ? steps : steps.slice(0, end);
}
