import {
  argumentsOf,
  entryOf,
  getOrInsert,
  isComparison,
  isComputation,
  isStart,
  operationsOf,
  present,
  zip,
  type Computation,
  type DataObject,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Storage,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";

/** The objects that an operand may point into, in the module's order. */
export type PointsTo = (pointer: Operand) => DataObject[];

/**
 * Inclusion-based points-to analysis, blind to fields, flow and calling context. It follows pointers through integer
 * arithmetic and through memory, so a program may copy them as bytes or tag their low bits.
 */
export const pointsTo = defineAnalysis({
  name: "points-to",
  summary: "The objects that each pointer may reach.",
  run(module: Module): PointsTo {
    const flow = new PointerFlow();
    const objects = module.storage.filter((storage) => storage.kind === "object");
    for (const object of objects) for (const { target } of object.relocations) flow.add(object, target);
    for (const process of module.processes) {
      for (const operation of operationsOf(process)) constrain(flow, operation);
      for (const { terminator } of process.blocks) {
        if (terminator.kind === "return" && terminator.value) flow.connect(terminator.value, process);
        for (const edge of terminator.kind === "branch" ? terminator.edges : [])
          flow.pass(edge.arguments, edge.target.parameters);
      }
    }
    flow.solve();
    const ranks = new Map(objects.map((object, rank) => [object, rank]));
    return (pointer) => flow.targetsOf(pointer).sort((a, b) => present(ranks.get(a)) - present(ranks.get(b)));
  },
});

function constrain(flow: PointerFlow, operation: Operation): void {
  if (isComputation(operation)) {
    for (const operand of carriers(operation)) flow.connect(operand, operation.result);
    return;
  }
  const data = argumentsOf(operation).at(-1);
  switch (operation.opcode) {
    case "address":
      return flow.add(operation.result, operation.storage);
    case "peek":
      return flow.forEachTarget(present(operation.operands[0]), (object) => flow.connect(object, operation.result));
    case "poke":
      return flow.forEachTarget(present(operation.operands[0]), (object) => flow.connect(present(data), object));
    case "load":
    case "read":
    case "receive":
      return flow.connect(operation.storage, operation.result);
    case "store":
    case "write":
    case "send":
      return flow.connect(present(data), operation.storage);
    case "call":
    case "split":
    case "join":
      if (isStart(operation)) flow.pass(operation.operands, entryOf(operation.callee).parameters);
      return operation.result && flow.connect(operation.callee, operation.result);
    case "can_send":
    case "can_receive":
    case "print":
      return;
  }
}

/** The operands whose bits can end up in the result. */
function carriers({ opcode, operands }: Computation): Operand[] {
  if (isComparison(opcode) || opcode === "match") return [];
  return opcode === "offset" ? operands.slice(0, 1) : opcode === "select" ? operands.slice(1) : operands;
}

/** Whatever can hold a pointer: a value, the contents of some storage, or a process's result. */
type Holder = Operand | Storage | Process;

class PointerFlow {
  readonly #targets = new Map<Holder, Set<DataObject>>();
  readonly #listeners = new Map<Holder, ((object: DataObject) => void)[]>();
  readonly #news: [Holder, DataObject][] = [];

  targetsOf(holder: Holder): DataObject[] {
    return [...(this.#targets.get(holder) ?? [])];
  }

  add(holder: Holder, object: DataObject): void {
    if (!this.#targets.get(holder)?.has(object)) this.#news.push([holder, object]);
  }

  /** Calls `listener` once for each object that the holder is ever found to point into. */
  forEachTarget(holder: Holder, listener: (object: DataObject) => void): void {
    getOrInsert(this.#listeners, holder, () => []).push(listener);
    for (const object of this.targetsOf(holder)) listener(object);
  }

  connect(from: Holder, to: Holder): void {
    this.forEachTarget(from, (object) => this.add(to, object));
  }

  pass(operands: readonly Operand[], parameters: readonly Operand[]): void {
    for (const [operand, parameter] of zip(operands, parameters)) this.connect(operand, parameter);
  }

  solve(): void {
    for (let news = this.#news.pop(); news; news = this.#news.pop()) {
      const [holder, object] = news;
      const targets = getOrInsert(this.#targets, holder, () => new Set<DataObject>());
      if (targets.has(object)) continue;
      targets.add(object);
      for (const listener of this.#listeners.get(holder) ?? []) listener(object);
    }
  }
}
