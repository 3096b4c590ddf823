import type { Bdd } from "@wavestep/bdd";
import { present, type Block, type LoopForest, type Module, type Operation, type Process } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { z } from "zod";
import { loops } from "../loops.js";
import { pointsTo, type PointsTo } from "../points-to.js";
import { Guards, withinBudget } from "./guards.js";
import { GuardHierarchy } from "./hierarchy.js";
import { Region } from "./region.js";
import { Usage } from "./usage.js";
import { ValueNumbers } from "./value-numbers.js";

export const guardOptions = z.object({
  nodes: z
    .int()
    .positive()
    .default(4_000_000)
    .describe("The budget of decision diagram nodes for each process, with ten steps for each."),
});

/** A flag of more atoms than this is an atom itself, for the reasoning on comparisons to look into. */
const mostAtoms = 64;

/** The guards of a whole process. What is computed when first asked for may throw `NodeBudgetExceeded`. */
export class ProcessGuards extends Guards {
  #usage: Usage<Bdd> | undefined;
  #hierarchy: GuardHierarchy | undefined;

  constructor(
    region: Region,
    readonly numbers: ValueNumbers,
    nodeBudget: number,
  ) {
    super(region, { identities: numbers, mostAtoms, withSelections: true, nodeBudget });
  }

  /** Of the blocks' guards and the operations' usage conditions. */
  get hierarchy(): GuardHierarchy {
    const formulasIn = (block: Block): Bdd[] => [
      this.guardOf(block),
      ...block.operations.map((it) => this.usageOf(it)),
    ];
    return (this.#hierarchy ??= new GuardHierarchy(this.bdd, this.region.blocks.flatMap(formulasIn)));
  }

  /** When an operation runs and its result is needed. */
  usageOf(operation: Operation): Bdd {
    this.#usage ??= new Usage(this, this.logic, { withSelections: true });
    return this.bdd.and(this.#usage.of(operation), this.guardOf(present(this.region.blockOf(operation))));
  }
}

/** A process without its cycles, and what is known of its conditions. */
export interface Control {
  readonly region: Region;
  readonly numbers: ValueNumbers;
  /** Undefined if they outgrow their budget. */
  readonly guards: ProcessGuards | undefined;
}

export function controlOf(forest: LoopForest<Block>, targetsOf: PointsTo, nodeBudget: number): Control {
  const region = new Region(forest.order, forest);
  const numbers = new ValueNumbers(region, targetsOf);
  const complete = (): ProcessGuards => {
    const guards = new ProcessGuards(region, numbers, nodeBudget);
    for (const arc of region.arcs) guards.takingOf(arc);
    return guards;
  };
  return { region, numbers, guards: withinBudget(complete) };
}

export const guards = defineAnalysis({
  name: "guards",
  summary: "When each block runs and each result is needed, and the hierarchy of those conditions.",
  options: guardOptions,
  run(module: Module, { nodes }, { analyse }): ReadonlyMap<Process, Control> {
    const targetsOf = analyse(pointsTo, module);
    return new Map(module.processes.map((process) => [process, controlOf(analyse(loops, process), targetsOf, nodes)]));
  },
});
