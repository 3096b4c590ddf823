import {
  conditionOf,
  demand,
  edgesOf,
  entryOf,
  flowOf,
  getOrInsert,
  hasSideEffect,
  isComputation,
  isConstant,
  LoopForest,
  maximum,
  operationsOf,
  predecessors,
  present,
  Threads,
  UnitLibrary,
  type Block,
  type Edge,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Resource,
  type Timing,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { simulate } from "@wavestep/simulator";

/**
 * Replays each call backwards, and keeps only the operations that its effects and its result need. The call takes at
 * least their longest chain, and at least what they ask of any limited resource. That holds however a scheduler
 * speculates, overlaps or unrolls, so the bound is seldom met. It knows nothing of dependences through storage.
 */
export const dataflowBound = defineAnalysis({
  name: "dataflow-bound",
  summary:
    "The cycles that any schedule of a behaviour needs for the typical calls, if one thread decides their course.",
  run(module: Module, _, { target, workload }): number | undefined {
    demand(workload !== undefined, "a bound on the cycles needs calls of the design: give --args or --inputs");
    const { calls } = workload;
    if (module.signature.stepping) return calls.length;
    const polls = operationsOf(module).some(({ opcode }) => opcode === "can_send" || opcode === "can_receive");
    if (polls || new Threads(module).all.length > 1) return undefined;

    const taken: Edge[] = [];
    const outcomes = simulate(module, calls, { ...workload, onTaken: (way) => "arguments" in way && taken.push(way) });
    if (outcomes.some(({ isBlocked }) => isBlocked)) return undefined;

    const [replay, edges] = [new Replay(module.top, new UnitLibrary(target, module)), taken.values()];
    return calls.reduce((cycles) => cycles + replay.leastCycles(edges), 0);
  },
});

/** How long before a call's end a value must be ready: whole cycles, and then the delay of a chain in the cycle before. */
interface Lead {
  readonly cycles: number;
  readonly delay: number;
}

const atTheEnd: Lead = { cycles: 0, delay: 0 };

function longer(a: Lead, b: Lead): Lead {
  return (a.cycles - b.cycles || a.delay - b.delay) >= 0 ? a : b;
}

class Replay {
  readonly #flows = new Map<Process, { loops: LoopForest<Block>; sources: ReadonlyMap<Block, readonly Block[]> }>();
  readonly #timings = new Map<Operation, Timing[]>();
  readonly #needed = new Map<Operand, Lead>();
  readonly #busyCycles = new Map<Resource, number>();
  /** Each block of a call as it is left, and the edge that leaves it. */
  readonly #blocks: Block[] = [];
  readonly #exits: (Edge | undefined)[] = [];
  #longest = atTheEnd;

  constructor(
    private readonly top: Process,
    private readonly library: UnitLibrary,
  ) {}

  /** Takes the edges of one call. */
  leastCycles(edges: Iterator<Edge>): number {
    this.#needed.clear();
    this.#busyCycles.clear();
    this.#longest = atTheEnd;
    this.#follow(this.top, edges);
    this.#unwind(this.top, atTheEnd);
    return maximum(this.#busyCycles, ([{ limit }, busy]) => Math.ceil(busy / limit), this.#longest.cycles + 1);
  }

  #follow(process: Process, edges: Iterator<Edge>): void {
    for (let block: Block | undefined = entryOf(process); block; block = this.#exits.at(-1)?.target) {
      for (const operation of block.operations) if (operation.opcode === "call") this.#follow(operation.callee, edges);
      this.#blocks.push(block);
      this.#exits.push(block.terminator.kind === "branch" ? edges.next().value : undefined);
    }
  }

  /** Goes back through the last run of a process, and gives the leads of its parameters. */
  #unwind(process: Process, result: Lead | undefined): (Lead | undefined)[] {
    let parameters: (Lead | undefined)[] = [];
    let isNextBusy = false;
    for (;;) {
      const [block, exit] = [present(this.#blocks.pop()), this.#exits.pop()];
      if (block.terminator.kind === "return") this.#need(block.terminator.value, result);
      for (const [index, operand] of (exit?.arguments ?? []).entries()) this.#need(operand, parameters[index]);
      if (exit && this.#decides(process, block, exit, isNextBusy)) this.#need(deciderOf(block, exit), atTheEnd);
      isNextBusy = false;
      for (const operation of block.operations.toReversed()) isNextBusy = this.#undo(operation) || isNextBusy;
      parameters = block.parameters.map((parameter) => this.#take(parameter));
      if (block === entryOf(process)) return parameters;
    }
  }

  /** A machine need not test a branch, unless it can end a loop or it alone leads to needed work. */
  #decides(process: Process, block: Block, { target }: Edge, isTargetBusy: boolean): boolean {
    const { loops, sources } = getOrInsert(this.#flows, process, () => ({
      loops: new LoopForest(flowOf(process)),
      sources: predecessors(flowOf(process)),
    }));
    if (isTargetBusy && sources.get(target)?.length === 1) return true;
    return edgesOf(block).some((edge) => loops.separating(block, edge.target));
  }

  /** Gives whether the operation was needed. */
  #undo(operation: Operation): boolean {
    const after = operation.result && this.#take(operation.result);
    if (operation.opcode === "call") {
      const leads = this.#unwind(operation.callee, after);
      for (const [index, operand] of operation.operands.entries()) this.#need(operand, leads[index]);
      return true;
    }
    if (conditionOf(operation)) {
      this.#need(conditionOf(operation), atTheEnd);
      return false;
    }
    if (!after && !hasSideEffect(operation)) return false;

    const choices = getOrInsert(this.#timings, operation, () => this.library.choices(operation));
    const { resource } = present(choices[0]);
    if (resource && choices.every((choice) => choice.resource === resource)) {
      const busy = Math.min(...choices.map(({ interval }) => interval));
      this.#busyCycles.set(resource, (this.#busyCycles.get(resource) ?? 0) + busy);
    }
    const lead = choices
      .map((timing) => this.#before(timing, after ?? atTheEnd))
      .reduce((a, b) => (longer(a, b) === a ? b : a));
    this.#longest = longer(this.#longest, lead);
    for (const operand of certainOperands(operation)) this.#need(operand, lead);
    return true;
  }

  /** Wiring and glue count for nothing, since a machine may do without them. */
  #before({ resource, latency, delay, outputDelay }: Timing, after: Lead): Lead {
    if (!resource) return after;
    const last = latency > 0 ? outputDelay : delay;
    const ready = this.library.fits(after.delay + last)
      ? { cycles: after.cycles, delay: after.delay + last }
      : { cycles: after.cycles + 1, delay: last };
    return latency > 0 ? { cycles: ready.cycles + latency, delay } : ready;
  }

  #need(operand: Operand | undefined, lead: Lead | undefined): void {
    if (operand && lead && !isConstant(operand))
      this.#needed.set(operand, longer(lead, this.#needed.get(operand) ?? lead));
  }

  #take(operand: Operand): Lead | undefined {
    const lead = this.#needed.get(operand);
    this.#needed.delete(operand);
    return lead;
  }
}

/** Of a wider branch, only the condition that held is certain to be tested. */
function deciderOf(block: Block, exit: Edge): Operand | undefined {
  const edges = edgesOf(block);
  return exit.condition ?? (edges.length === 2 ? edges[0]?.condition : undefined);
}

/** A selection may not need one of its arms, nor 1-bit logic one of its operands. */
function certainOperands(operation: Operation): readonly Operand[] {
  if (!isComputation(operation)) return operation.operands;
  const { opcode, operands, result } = operation;
  if (result.width === 1 && (opcode === "and" || opcode === "or" || opcode === "select")) return [];
  return opcode === "select" ? operands.slice(0, 1) : operands;
}
