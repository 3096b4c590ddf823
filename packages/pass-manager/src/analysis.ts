import { getOrInsert, JsonInput, type Target } from "@wavestep/ir";
import type { Call, RunOptions } from "@wavestep/simulator";
import { z } from "zod";

/** The options of a pass or an analysis that has none. */
export type NoOptions = z.ZodObject<Record<never, never>>;

export interface AnalysisDefinition<Subject extends object, Result, Options extends z.ZodObject = NoOptions> {
  readonly name: string;
  readonly summary: string;
  readonly options?: Options;
  /** Studies a module, a process or any other part of a design, and changes nothing. It may give a promise. */
  run(subject: Subject, options: z.output<Options>, context: AnalysisContext): Result;
}

/** The calls that stand for a design's use, from which a profile is taken. */
export interface Workload extends RunOptions {
  readonly calls: readonly Call[];
}

export interface AnalysisContext {
  readonly target: Target;
  readonly workload?: Workload;
  /** The result of an analysis, which is computed only if no valid one is cached for these options. */
  analyse<Subject extends object, Result, Settings>(
    analysis: Analysis<Subject, Result, Settings>,
    subject: Subject,
    options?: NoInfer<Settings>,
  ): Result;
}

/** An analysis, whatever it studies and finds. */
export type AnyAnalysis = Analysis<never, unknown, never>;

export interface Analysis<Subject extends object, Result, Settings = object> {
  readonly name: string;
  readonly summary: string;
  /** For the cache: the result that is remembered for `generation`, or else a new one. */
  readonly resultIn: (generation: object, subject: Subject, context: AnalysisContext, options?: Settings) => Result;
}

export function defineAnalysis<Subject extends object, Result, Options extends z.ZodObject = NoOptions>(
  definition: AnalysisDefinition<Subject, Result, Options>,
): Analysis<Subject, Result, z.input<Options>>;
export function defineAnalysis<Subject extends object, Result>(
  definition: AnalysisDefinition<Subject, Result, z.ZodObject>,
): Analysis<Subject, Result> {
  const { name, summary, options: schema = z.object({}) } = definition;
  const generations = new WeakMap<object, Map<Subject, Map<string, { result: Result }>>>();
  return {
    name,
    summary,
    resultIn(generation, subject, context, given = {}) {
      const options = new JsonInput(given).as(schema, `the analysis "${name}"`);
      const bySubject = generations.get(generation) ?? new Map<Subject, Map<string, { result: Result }>>();
      generations.set(generation, bySubject);
      const results = getOrInsert(bySubject, subject, () => new Map<string, { result: Result }>());
      const compute = (): { result: Result } => ({ result: definition.run(subject, options, context) });
      return getOrInsert(results, JSON.stringify(options), compute).result;
    },
  };
}

/** The valid results of one analysis. Forgetting it forgets them. */
interface Generation {
  /** The analyses that were computed from these results. */
  readonly dependents: Set<AnyAnalysis>;
}

/** Remembers results by the identity of the analysis and of its subject, until a pass invalidates them. */
export class AnalysisCache implements AnalysisContext {
  readonly #generations = new Map<AnyAnalysis, Generation>();
  readonly analyse = this.#analyserFor(undefined);

  constructor(
    readonly target: Target,
    readonly workload?: Workload,
  ) {}

  /** Forgets all but the preserved analyses. One that was built on a forgotten one goes too. */
  invalidate(preserved: readonly AnyAnalysis[] = []): void {
    const stale = new Set([...this.#generations.keys()].filter((analysis) => !preserved.includes(analysis)));
    for (const analysis of stale) {
      for (const dependent of this.#generations.get(analysis)?.dependents ?? []) stale.add(dependent);
      this.#generations.delete(analysis);
    }
  }

  /** Each analysis gets a context of its own, so that what it asks for is known even after it has awaited something. */
  #analyserFor(client: AnyAnalysis | undefined): AnalysisContext["analyse"] {
    return (analysis, subject, options) => {
      const generation = getOrInsert(this.#generations, analysis, () => ({ dependents: new Set<AnyAnalysis>() }));
      if (client) generation.dependents.add(client);
      const context = { target: this.target, workload: this.workload, analyse: this.#analyserFor(analysis) };
      return analysis.resultIn(generation, subject, context, options);
    };
  }
}
