import { getOrInsert, type Target } from "@wavestep/ir";

export interface AnalysisDefinition<Subject extends object, Result> {
  readonly name: string;
  readonly summary: string;
  /** Studies a module, a process or any other part of a design, and changes nothing. */
  run(subject: Subject, context: AnalysisContext): Result;
}

export interface AnalysisContext {
  readonly target: Target;
  /** The result of an analysis, which is computed only if no valid one is cached. */
  analyse<Subject extends object, Result>(analysis: Analysis<Subject, Result>, subject: Subject): Result;
}

/** An analysis, whatever it studies and finds. */
export type AnyAnalysis = Analysis<never, unknown>;

export interface Analysis<Subject extends object, Result> {
  readonly name: string;
  readonly summary: string;
  /** For the cache: the result that is remembered for `generation`, or else a new one. */
  readonly resultIn: (generation: object, subject: Subject, context: AnalysisContext) => Result;
}

export function defineAnalysis<Subject extends object, Result>(
  definition: AnalysisDefinition<Subject, Result>,
): Analysis<Subject, Result> {
  const generations = new WeakMap<object, Map<Subject, { result: Result }>>();
  return {
    name: definition.name,
    summary: definition.summary,
    resultIn(generation, subject, context) {
      const results = generations.get(generation) ?? new Map<Subject, { result: Result }>();
      generations.set(generation, results);
      return getOrInsert(results, subject, () => ({ result: definition.run(subject, context) })).result;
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
  readonly #running: AnyAnalysis[] = [];

  constructor(readonly target: Target) {}

  analyse<Subject extends object, Result>(analysis: Analysis<Subject, Result>, subject: Subject): Result {
    const generation = getOrInsert(this.#generations, analysis, () => ({ dependents: new Set<AnyAnalysis>() }));
    const client = this.#running.at(-1);
    if (client) generation.dependents.add(client);
    this.#running.push(analysis);
    try {
      return analysis.resultIn(generation, subject, this);
    } finally {
      this.#running.pop();
    }
  }

  /** Forgets all but the preserved analyses. One that was built on a forgotten one goes too. */
  invalidate(preserved: readonly AnyAnalysis[] = []): void {
    const stale = new Set([...this.#generations.keys()].filter((analysis) => !preserved.includes(analysis)));
    for (const analysis of stale) {
      for (const dependent of this.#generations.get(analysis)?.dependents ?? []) stale.add(dependent);
      this.#generations.delete(analysis);
    }
  }
}
