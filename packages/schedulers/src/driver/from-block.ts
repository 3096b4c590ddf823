import { demand, NameScope, present, type Operand, type Operation, type UnitLibrary } from "@wavestep/ir";
import { effectOrder } from "./effect-order.js";
import type { Link, Sketch, SketchNode } from "./sketch.js";

/** The sketch of some operations of a block, of which only the last may be a call. */
export function sketchOfBlock(name: string, operations: readonly Operation[], library: UnitLibrary): Sketch {
  const nodes = nodesOf(operations, library);
  const links = [...dataFlow(nodes), ...effectOrder(nodes), ...statedDistances(nodes)];
  return { name, location: operations[0]?.location, library, nodes, links };
}

export function nodesOf(operations: readonly Operation[], library: UnitLibrary): SketchNode[] {
  const names = new NameScope(".");
  return operations.map((operation): SketchNode => {
    const { opcode, result, location } = operation;
    // A result arrives in a state of its own block, but for a call's, which the next state awaits.
    const implementations = library
      .choices(operation)
      .map((it) => ({ ...it, duration: opcode === "call" ? 1 : it.latency + 1 }));
    return {
      name: names.claim(result?.name ?? opcode),
      label: opcode,
      width: result?.width ?? 0,
      location,
      operation,
      implementations,
    };
  });
}

/** A callee takes over the units and the memories, so a call waits for every result. */
export function dataFlow(nodes: readonly SketchNode[]): Link[] {
  const producers = new Map<Operand | undefined, SketchNode>();
  return nodes.flatMap((to) => {
    const { opcode, operands, result } = present(to.operation);
    const sources =
      opcode === "call" ? nodes.slice(0, -1) : operands.flatMap((operand) => producers.get(operand) ?? []);
    producers.set(result, to);
    return sources.map((from): Link => ({ from, to, kind: "data" }));
  });
}

/** The attributes `{after: "x", min: 1, max: 2}` measure from the nearest earlier operation that has `{label: "x"}`. */
function statedDistances(nodes: readonly SketchNode[]): Link[] {
  const labelled = new Map<unknown, SketchNode>();
  return nodes.flatMap((to): Link[] => {
    const { attributes: { label, after, min = 0, max } = {}, location } = present(to.operation);
    const from = labelled.get(after);
    if (label !== undefined) labelled.set(label, to);
    if (after === undefined) return [];
    demand(
      from !== undefined,
      `no earlier operation of this block, since its last call, has the label "${after}"`,
      location,
    );
    const isSteps = (steps: unknown): steps is number => Number.isInteger(steps) && Number(steps) >= 0;
    demand(isSteps(min) && (max === undefined || isSteps(max)), "min and max must be whole numbers of steps", location);
    return [{ from, to, kind: "timing", min, max, location }];
  });
}
