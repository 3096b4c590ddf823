import { isOutsideLoad, orderOfEffects, placesOf, Usage, type Arc, type Guards } from "@wavestep/analyses";
import { FALSE, TRUE, type Bdd } from "@wavestep/bdd";
import {
  hasSideEffect,
  isComputation,
  present,
  type Block,
  type Location,
  type Operand,
  type Operation,
  type Timing,
  type UnitLibrary,
  type Value,
} from "@wavestep/ir";

/** A node of the conditional dependency graph: one copy of an operation, or the merge that gives a parameter. */
export interface Task {
  readonly kind: "task";
  /** A merge has none. */
  readonly operation?: Operation;
  readonly value?: Value;
  readonly location: Location;
  readonly timing: Timing;
  /** When it is needed. */
  readonly cases: Bdd;
  /** When it may run. That is always, if it can be speculated. */
  readonly permitted: Bdd;
  readonly inputs: readonly Input[];
  /** For a merge: when it needs each input. */
  readonly arms: readonly Bdd[];
  /** The tasks that it must follow, and by how many steps. */
  readonly after: { readonly task: Task; readonly lag: number }[];
}

/** An operand stands for itself if it is a constant, or is known before the region starts. */
export type Input = Task | Operand;

/** A way out of the region, and what it hands on. */
export interface Exit {
  readonly arc: Arc;
  readonly cases: Bdd;
  /** A return's result, or one for each of `destinations`. */
  readonly inputs: readonly Input[];
  readonly destinations: readonly Value[];
}

export interface TaskOptions {
  /** The values that each block inherits. */
  readonly live: ReadonlyMap<Block, ReadonlySet<Value>>;
  readonly chanceOf: (condition: Operand) => number;
  readonly duplicates: boolean;
}

/** A region as lazy, duplicated tasks (Kountouris and Wolinski 2000, §2.4). What is never needed has no task. */
export class TaskGraph {
  /** In the source's order. */
  readonly tasks: Task[] = [];
  readonly exits: readonly Exit[];
  readonly #copies = new Map<Operand, Input[]>();

  constructor(
    readonly guards: Guards,
    private readonly library: UnitLibrary,
    private readonly options: TaskOptions,
  ) {
    const { region, logic } = guards;
    const liveAfter = ({ edge }: Arc): Value[] =>
      [...((edge && options.live.get(edge.target)) ?? [])].filter((value) => region.homeOf(value));
    // Copies gain only where they compete for units.
    const duplicates = options.duplicates && Object.keys(library.target.units).length > 0;
    const usage = new Usage(guards, logic, { liveAfter, isDivisible: (it) => duplicates && isComputation(it) });
    for (const block of region.blocks) {
      for (const parameter of region.merges(block) ? block.parameters : [])
        this.#addMerge(parameter, usage.of(parameter), block);
      for (const operation of block.operations) this.#addCopies(operation, usage.partsOf(operation), block);
    }
    this.#orderEffects();
    this.exits = region.arcs.flatMap((arc) => {
      const cases = guards.takingOf(arc);
      if (arc.to || cases === FALSE) return [];
      const inputs = usage.operandsOf(arc).map((operand) => this.#inputFor(operand, cases));
      return [{ arc, cases, inputs, destinations: [...(arc.edge?.target.parameters ?? []), ...liveAfter(arc)] }];
    });
  }

  /** The task that computes an atom. One that the region inherits has none. */
  taskOf(atom: Value): Task | undefined {
    return this.#copies.get(atom)?.find((input) => input.kind === "task");
  }

  isAtom({ value }: Task): boolean {
    return value !== undefined && this.guards.logic.variableOf(value) !== undefined;
  }

  chanceOf(cases: Bdd): number {
    return this.guards.bdd.probability(cases, (variable) => this.options.chanceOf(this.guards.logic.atomAt(variable)));
  }

  #inputFor(operand: Operand, cases: Bdd): Input {
    const copies = this.#copies.get(operand) ?? [operand];
    return present(
      copies.find(
        (copy) => copies.length === 1 || (copy.kind === "task" && this.guards.bdd.overlap(copy.cases, cases)),
      ),
    );
  }

  #addMerge(value: Value, cases: Bdd, { location }: Block): void {
    const { guards } = this;
    const byInput = new Map<Input, Bdd>();
    for (const { arc, argument } of guards.region.armsOf(value)) {
      const arm = guards.bdd.and(cases, guards.gateOf(arc));
      const input = arm === FALSE ? undefined : this.#inputFor(argument, arm);
      if (input) byInput.set(input, guards.bdd.or(arm, byInput.get(input) ?? FALSE));
    }
    const [inputs, arms] = [[...byInput.keys()], [...byInput.values()]];
    const isAtom = guards.logic.variableOf(value) !== undefined;
    if (inputs.length === 0 || (inputs.length === 1 && !isAtom)) return void this.#copies.set(value, inputs);
    const task: Task = {
      kind: "task",
      value,
      location,
      timing: this.library.glue,
      cases,
      permitted: TRUE,
      inputs,
      arms,
      after: [],
    };
    this.#copies.set(value, [task]);
    this.tasks.push(task);
  }

  #addCopies(operation: Operation, parts: readonly Bdd[], block: Block): void {
    const { result: value, location } = operation;
    const permitted = hasSideEffect(operation) || isOutsideLoad(operation) ? this.guards.guardOf(block) : TRUE;
    const copies = parts.map((cases): Task => {
      const inputs = operation.operands.map((operand) => this.#inputFor(operand, cases));
      const timing = this.library.timing(operation);
      return { kind: "task", operation, value, location, timing, cases, permitted, inputs, arms: [], after: [] };
    });
    if (value) this.#copies.set(value, copies);
    this.tasks.push(...copies);
  }

  /** A write takes effect at the clock edge, so a register may be written in the step that reads it. */
  #orderEffects(): void {
    const effects = this.tasks.flatMap((task) => {
      const { operation, cases } = task;
      return operation && placesOf(operation).length > 0 ? [{ task, operation, cases }] : [];
    });
    for (const [{ task, operation }, later] of orderOfEffects(effects, this.guards.bdd)) {
      later.task.after.push({ task, lag: mayPrecedeInStep(operation) ? 0 : 1 });
    }
    const last = this.tasks.at(-1);
    if (last?.operation?.opcode !== "call") return;
    for (const task of this.tasks.slice(0, -1)) last.after.push({ task, lag: task.timing.latency });
  }
}

/** Whether what conflicts with an operation, and comes after it, may still be in its step. */
export function mayPrecedeInStep({ opcode }: Operation): boolean {
  return opcode === "read" || opcode === "print";
}
