import { FALSE, NodeBudgetExceeded, TRUE, type Bdd } from "@wavestep/bdd";
import { groupBy, type Edge, type Module, type Process } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { withinBudget } from "../guards/guards.js";
import { guards } from "../guards/index.js";
import type { Arc, Region } from "../guards/region.js";
import { Reasoner, reasoningOptions } from "../reasoning/reasoner.js";
import { countFeasible, countPaths } from "./count.js";
import { listPaths, type ListedPath } from "./list.js";

/** The paths of a process, each from its entry to a return or to an edge that repeats a loop. */
export class Paths {
  readonly count: bigint;
  readonly #arcs: ReadonlyMap<Edge, readonly Arc[]>;
  #feasible: bigint | undefined;
  #isWithinBudget: boolean;

  constructor(
    readonly region: Region,
    private readonly reasoner: Reasoner | undefined,
    private readonly nodeBudget: number,
  ) {
    this.count = countPaths(region);
    this.#arcs = groupBy(region.arcs, ({ edge }) => edge);
    this.#isWithinBudget = reasoner !== undefined;
  }

  /** Whether no budget has cut an answer short so far. Otherwise false paths may have passed for feasible. */
  get exact(): boolean {
    return this.#isWithinBudget && this.reasoner?.exact === true;
  }

  get feasible(): bigint {
    return (this.#feasible ??=
      this.#checked(this.reasoner && countFeasible(this.reasoner, this.nodeBudget)) ?? this.count);
  }

  /** Whether some path may take all these edges. */
  mayTake(...edges: readonly Edge[]): boolean {
    const { reasoner } = this;
    if (!reasoner) return true;
    const { bdd } = reasoner.guards;
    const takingOf = (edge: Edge): Bdd =>
      (this.#arcs.get(edge) ?? []).reduce((any, arc) => bdd.or(any, reasoner.guards.takingOf(arc)), FALSE);
    return (
      this.#checked(withinBudget(() => reasoner.mayHold(edges.map(takingOf).reduce((a, b) => bdd.and(a, b), TRUE)))) ??
      true
    );
  }

  /** It ends early if the budget of nodes does. */
  *list(feasibleOnly = false): Iterable<ListedPath> {
    try {
      yield* listPaths(this.region, this.reasoner, feasibleOnly);
    } catch (error) {
      if (!(error instanceof NodeBudgetExceeded)) throw error;
      this.#isWithinBudget = false;
    }
  }

  #checked<T>(answer: T | undefined): T | undefined {
    this.#isWithinBudget &&= answer !== undefined;
    return answer;
  }
}

export const falsePaths = defineAnalysis({
  name: "false-paths",
  summary: "The paths of each process, and which of them no input takes.",
  options: reasoningOptions,
  async run(module: Module, options, { analyse }): Promise<ReadonlyMap<Process, Paths>> {
    const paths = new Map<Process, Paths>();
    for (const [process, control] of analyse(guards, module, { nodes: options.nodes })) {
      const reasoner = await Reasoner.create(control.guards, options);
      paths.set(process, new Paths(control.region, reasoner, options.nodes));
    }
    return paths;
  },
});
