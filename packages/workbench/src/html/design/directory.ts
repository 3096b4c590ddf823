import {
  boundUnits,
  instancesOf,
  Numbering,
  present,
  Timeline,
  unitName,
  UnitLibrary,
  type Binding,
  type BoundUnit,
  type Instance,
  type Location,
  type Machine,
  type Operation,
  type State,
  type Target,
  type Value,
} from "@wavestep/ir";
import type { DesignNode } from "../browser/design/data.js";
import { blockOf, passesValue, type Sheet, type Vertex } from "./cdfg.js";
import { Wording } from "./wording.js";

/** The numbers by which all the views know a design's nodes and states, and so are linked. */
export class Directory {
  readonly library: UnitLibrary;
  readonly wording: Wording;
  readonly units: readonly BoundUnit[];
  /** The top's comes first. */
  readonly timelines: readonly Timeline[];
  readonly #states = new Numbering<State>();
  readonly #unitOf: ReadonlyMap<Instance, BoundUnit>;
  readonly #nodes = new Map<Operation | Value, number>();
  /** The merges, which only a machine has; or all, if there is no CDFG. Their numbers follow the CDFG's. */
  readonly #undrawn: Operation[] = [];

  constructor(
    readonly binding: Binding,
    target: Target,
    private readonly vertices: readonly Vertex[],
  ) {
    const { module, machines } = binding.schedule;
    this.library = new UnitLibrary(target, module);
    this.wording = new Wording(machines);
    this.units = boundUnits(binding, this.library);
    this.#unitOf = new Map(this.units.flatMap((unit) => unit.instances.map((instance) => [instance, unit])));
    const rank = ({ process }: Machine): number => Number(process !== module.top);
    this.timelines = machines.toSorted((a, b) => rank(a) - rank(b)).map((machine) => new Timeline(machine));
    for (const { id, node } of vertices) {
      if (node.kind === "operation") this.#nodes.set(node.operation, id);
      if (node.kind === "parameter") this.#nodes.set(node.value, id);
    }
    for (const { machine } of this.timelines) {
      for (const state of machine.states) this.#states.of(state);
      for (const { source } of instancesOf(machine))
        if (!this.#nodes.has(source)) this.#nodes.set(source, vertices.length + this.#undrawn.push(source) - 1);
    }
  }

  stateNumber(state: State): number {
    return this.#states.of(state);
  }

  nodeOf({ source }: Instance): number {
    return present(this.#nodes.get(source));
  }

  /** None unless the value is a block's parameter. A scheduler may have made its own copy of one. */
  parameterOf(value: Value): number | undefined {
    return this.#nodes.get(value);
  }

  unitOf(instance: Instance): BoundUnit | undefined {
    return this.#unitOf.get(instance);
  }

  /** Every node, with its place. `files` numbers the files that those are in. */
  describeNodes(sheets: readonly Sheet[], files: Numbering<string>): DesignNode[] {
    const sheetOf = new Map(sheets.flatMap(({ vertices }, sheet) => vertices.map((vertex) => [vertex, sheet])));
    const place = (location?: Location): Pick<DesignNode, "file" | "line"> =>
      location?.line ? { file: files.of(location.file), line: location.line } : {};
    const described = this.vertices.map((vertex) => {
      const { node, entering } = vertex;

      const inputs = entering.filter((edge) => node.kind === "guard" || passesValue(edge, vertex));
      return {
        label: this.#labelOf(vertex),
        kind: node.kind === "operation" ? this.#kindOf(node.operation) : undefined,
        ...place(locationOf(vertex)),
        block: blockOf(vertex)?.name,
        sheet: sheetOf.get(vertex),
        inputs: [...new Set(inputs.map(({ from }) => from.id))],
      };
    });
    const undrawn = this.#undrawn.map((operation) => ({
      label: this.wording.operation(operation),
      kind: this.#kindOf(operation),
      ...place(operation.location),
      inputs: [],
    }));
    return [...described, ...undrawn];
  }

  #kindOf(operation: Operation): string | undefined {
    const { resource } = this.library.timing(operation);
    return resource?.memory ? "memory" : resource?.name;
  }

  #labelOf({ node, label }: Vertex): string {
    if (node.kind === "operation") return this.wording.operation(node.operation);
    return node.kind === "parameter" ? this.wording.value(node.value) : label;
  }
}

/** A memory's port is named as the estimates name it. */
export function nameOfUnit(unit: BoundUnit): string {
  return unit.resource.memory ? `${unit.resource.name}.port${unit.index}` : unitName(unit);
}

function locationOf({ node }: Vertex): Location | undefined {
  if (node.kind === "guard") return undefined;
  return (node.kind === "operation" ? node.operation : node.kind === "return" ? node.block.terminator : node.block)
    .location;
}
