import {
  checkDesign,
  demand,
  FixedTimingError,
  messageOf,
  present,
  printDesign,
  signatureOf,
  WavestepError,
  WrongResultError,
  type Design,
  type Form,
  type Location,
  type Warning,
} from "@wavestep/ir";
import { firstDifference, simulate, type Outcome } from "@wavestep/simulator";
import { AnalysisCache, type Workload } from "./analysis.js";
import type { Awaitable, Pass, PassContext } from "./pass.js";
import type { PassStep, Pipeline, Step } from "./pipeline.js";
import { planSteps } from "./plan.js";
import type { Registry } from "./registry.js";

export interface ManagerOptions {
  /** The form that the pipeline must end in. */
  readonly leaves?: Form;
  /** Called after each run of a pass, before the design is checked. */
  readonly afterPass?: (pass: Pass, design: Design, context: PassContext) => void;
  /** Makes these calls after every pass, and stops at the first pass that changes what they do. */
  readonly checkEach?: Workload;
  /** For the passes that ask for a profile. */
  readonly workload?: Workload;
}

export interface PassRecord {
  readonly pass: string;
  readonly changed: boolean;
  readonly milliseconds: number;
  /** The time that the manager then spent checking the design. */
  readonly checkMilliseconds: number;
  readonly notes: readonly string[];
  readonly warnings: readonly Warning[];
  readonly figures: Readonly<Record<string, unknown>>;
}

export interface PipelineResult {
  /** The last design in each form that was reached, in order. */
  readonly designs: readonly Design[];
  readonly design: Design;
  /** One for each run of a pass. */
  readonly records: readonly PassRecord[];
}

/** Runs a pipeline on a design, which transforms change in place. Each pass's result is checked before the next. */
export async function runPipeline(
  design: Design,
  pipeline: Pipeline,
  registry: Registry,
  options: ManagerOptions = {},
): Promise<PipelineResult> {
  const { steps, leaves } = planSteps(pipeline.steps, design.form, registry);
  const short = `the pipeline ends in the form "${leaves}", but "${options.leaves}" is needed`;
  demand(leaves === (options.leaves ?? leaves), short, pipeline.steps.at(-1)?.location);
  checkDesign(design, pipeline.target);
  const run = new Run(design, new AnalysisCache(pipeline.target, options.workload), registry, options);
  await run.steps(steps);
  return { designs: [...run.designs.values()], design: run.design, records: run.records };
}

class Run {
  readonly designs = new Map<Form, Design>();
  readonly records: PassRecord[] = [];
  readonly #expected: readonly Outcome[];

  constructor(
    public design: Design,
    private readonly cache: AnalysisCache,
    private readonly registry: Registry,
    private readonly options: ManagerOptions,
  ) {
    this.designs.set(design.form, design);
    this.#expected = options.checkEach ? simulate(design, options.checkEach.calls, options.checkEach) : [];
  }

  /** Gives the names of the passes that changed the design. */
  async steps(steps: readonly Step[]): Promise<string[]> {
    const changers: string[] = [];
    for (const step of steps) {
      if ("pass" in step) {
        if (await this.#pass(step)) changers.push(step.pass.name);
        continue;
      }
      for (let round = 1, names = await this.steps(step.repeat); names.length > 0; round++) {
        const reason = `a repeat reached no fixed point in ${step.limit} rounds: ${names.join(", ")} still made changes`;
        demand(round < step.limit, reason, step.location);
        changers.push(...names);
        names = await this.steps(step.repeat);
      }
    }
    return changers;
  }

  async #pass({ pass, run, delegates, location }: PassStep): Promise<boolean> {
    const [notes, warnings]: [string[], Warning[]] = [[], []];
    const figures: Record<string, unknown> = {};
    const context: PassContext = {
      invalidate: () => this.cache.invalidate(),
      target: this.cache.target,
      workload: this.cache.workload,
      analyse: this.cache.analyse,
      note: (text) => notes.push(text),
      warn: (text, place) => warnings.push({ text, location: place }),
      delegate: (option) => present(delegates.get(option), `"${option}" among the pass's delegates`),
      figure: (name, data) => (figures[name] = data),
    };
    const textBefore = this.options.checkEach && printDesign(this.design);
    const started = performance.now();
    let outcome: Design | "unchanged";
    try {
      outcome = await unlessAbandoned(run(this.design, context));
    } catch (error) {
      throw error instanceof WavestepError ? error : this.#blame(pass, "failed", error, location);
    }
    const finished = performance.now();

    const changed = outcome !== "unchanged";
    if (outcome !== "unchanged") this.design = outcome;
    if (this.design?.form !== pass.leaves) throw this.#blame(pass, "failed", `it left no "${pass.leaves}"`, location);
    this.designs.set(this.design.form, this.design);
    if (changed) this.cache.invalidate(pass.preserves);
    this.options.afterPass?.(pass, this.design, context);
    const isSecretlyChanged = !changed && textBefore !== undefined && printDesign(this.design) !== textBefore;
    if (changed || isSecretlyChanged) this.#check(pass, location);
    demand(
      !isSecretlyChanged,
      `${this.registry.describe(pass)} changed the design, but said that it had not`,
      location,
    );
    const checkMilliseconds = performance.now() - finished;
    this.records.push({
      pass: pass.name,
      changed,
      milliseconds: finished - started,
      checkMilliseconds,
      notes,
      warnings,
      figures,
    });
    return changed;
  }

  #check(pass: Pass, location: Location | undefined): void {
    const { checkEach } = this.options;
    try {
      checkDesign(this.design, this.cache.target);
    } catch (error) {
      if (error instanceof FixedTimingError) throw error;
      throw this.#blame(pass, `made an illegal ${pass.leaves}`, error, location);
    }
    if (!checkEach || this.design.form === "hdl") return;
    try {
      const difference = firstDifference(
        this.#expected,
        simulate(this.design, checkEach.calls, checkEach),
        signatureOf(this.design),
      );
      if (difference) throw new WavestepError(difference);
    } catch (error) {
      throw this.#blame(pass, "changed the design's behaviour", error, location);
    }
  }

  #blame(pass: Pass, deed: string, cause: unknown, location: Location | undefined): WavestepError {
    const known = cause instanceof WavestepError ? cause : undefined;
    const reason = `${this.registry.describe(pass)} ${deed}: ${known?.reason ?? messageOf(cause) + placeOfThrow(cause)}`;
    return new (deed === "failed" ? WavestepError : WrongResultError)(reason, known?.location ?? location, { cause });
  }
}

/** Node would exit in silence once nothing is left that could settle a pass's promise. */
async function unlessAbandoned<T>(work: Awaitable<T>): Promise<T> {
  let abandon = (): void => undefined;
  const abandoned = new Promise<never>((_, reject) => (abandon = () => reject("its promise never settles")));
  process.once("beforeExit", abandon);
  try {
    return await Promise.race([work, abandoned]);
  } finally {
    process.off("beforeExit", abandon);
  }
}

/** For a slip such as a `TypeError`, whose message alone would not lead its author to it. */
function placeOfThrow(error: unknown): string {
  const isSlip = error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
  const [, place] = (isSlip && /^ +at .*?([^/\\(]+:\d+):\d+\)?$/m.exec(error.stack ?? "")) || [];
  return place === undefined ? "" : ` (at ${place})`;
}
