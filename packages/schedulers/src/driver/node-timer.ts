import {
  operationNamed,
  operationSpellings,
  type Graph,
  type GraphNode,
  type GraphOperation,
} from "@wavestep/frontends";
import {
  demand,
  getOrInsert,
  suggest,
  WavestepError,
  type Resource,
  type Timing,
  type UnitLibrary,
} from "@wavestep/ir";
import type { Implementation } from "./sketch.js";

export const defaultWidth = 32;

const wiring = new Set(["trunc", "zext", "sext", "concat"]);
const instant: Implementation = { latency: 0, interval: 1, duration: 0, delay: 0, outputDelay: 0 };

/** Finds the ways to run the nodes of a bare graph. */
export class NodeTimer {
  readonly #resources = new Map<string, Resource>();
  readonly #alike = new Map<string, Implementation[]>();

  constructor(
    private readonly graph: Graph,
    private readonly library: UnitLibrary,
  ) {}

  implementationsOf(node: GraphNode): Implementation[] {
    const { operation, width, unit, memory, latency, interval, duration } = node;
    return getOrInsert(
      this.#alike,
      JSON.stringify([operation, width, unit, memory, latency, interval, duration]),
      () => (duration === undefined ? this.#fromTarget(node) : [this.#asStated(node, duration)]),
    );
  }

  #asStated(node: GraphNode, duration: number): Implementation {
    const { name, unit, latency = duration, interval = Math.max(1, duration), location } = node;
    demand(
      unit === undefined || interval <= duration,
      `the interval of the node ${name} is longer than its duration`,
      location,
    );
    const resource = unit === undefined ? undefined : this.#resource(node, { name: unit, limit: Infinity, cost: 1 });
    return { ...instant, resource, latency, interval, duration };
  }

  #fromTarget(node: GraphNode): Implementation[] {
    const { name, width = defaultWidth, location } = node;
    const { kinds, chaining, glueDelay } = this.library.target;
    const label = node.operation.trim().toLowerCase();
    const known = operationNamed(label);
    const operation = known ?? (Object.hasOwn(kinds, label) ? (kinds[label]?.operations[0] ?? "add") : undefined);
    if (operation === undefined) {
      const advice = `${suggest(label, operationSpellings)} (An input that takes no time is a "source".)`;
      throw new WavestepError(`the node ${name} has the unknown operation "${node.operation}"; ${advice}`, location);
    }
    if (operation === "nop" || wiring.has(operation)) return [instant];
    if (operation === "select" || operation === "match")
      return [{ ...instant, duration: 1, delay: chaining ? glueDelay : 0 }];

    const isAccess = operation === "load" || operation === "store";
    const kind =
      node.unit?.toLowerCase() ?? (isAccess ? "memory" : operation === "io" || !known ? (known ?? label) : undefined);
    const opcode = isAccess || operation === "io" ? "add" : operation;
    return this.library
      .unitChoices({ opcode, width, kind, location })
      .map((timing) => this.#adjusted(node, operation, timing));
  }

  /**
   * Lays what the node states over its kind's timing. Only the papers' model times an access like any other operation.
   */
  #adjusted(node: GraphNode, operation: GraphOperation, ofKind: Timing): Implementation {
    const { target } = this.library;
    const isPort = target.chaining && (operation === "load" || operation === "store");
    const timing = isPort ? this.library.portTiming(operation) : ofKind;
    const { latency = timing.latency, memory } = node;
    const isPipelined = target.kinds[timing.kind ?? ""]?.interval !== "latency";
    const { interval = node.latency === undefined || isPipelined ? timing.interval : Math.max(1, latency) } = node;
    const needed =
      memory === undefined ? ofKind.resource : { name: `memory.${memory}`, limit: target.memory.ports, cost: 0 };
    const duration = Math.max(interval, latency + (latency === 0 || timing.outputDelay > 0 ? 1 : 0));
    return { ...timing, resource: needed && this.#resource(node, needed), latency, interval, duration };
  }

  /** One object for each name, however its nodes are timed. */
  #resource({ name: node, location }: GraphNode, { name, ...defaults }: Resource): Resource {
    const limit = this.graph.units?.[name] ?? this.library.target.units[name] ?? defaults.limit;
    demand(limit > 0, `the node ${node} needs a unit of kind ${name}, but the limit is ${name}=0`, location);
    return getOrInsert(this.#resources, name, () => ({ name, limit, cost: this.graph.costs?.[name] ?? defaults.cost }));
  }
}
