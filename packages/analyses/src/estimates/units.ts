import {
  boundUnits,
  Catalogue,
  getOrInsert,
  groupBy,
  instancesOf,
  isConstant,
  maximum,
  Numbering,
  occupants,
  present,
  sameOperand,
  sum,
  unitName,
  type Binding,
  type Constant,
  type Flight,
  type Instance,
  type Operand,
  type Resource,
  type Timeline,
  type Unit,
  type UnitLibrary,
} from "@wavestep/ir";
import type { Component } from "./components.js";

/** The most that any one state asks of a unit, or of a pool. */
interface Demand {
  copies: number;
  /** For each kind of logic in it, the widths of its copies, widest first. */
  readonly widths: Map<string, number[]>;
}

/**
 * The unit or the memory port of each instance that needs one. Without a binding, instances that the schedule allows a
 * multiplexer go to a pool, which is as large as the busiest state needs; each of the others gets a unit of its own.
 */
export function allocateUnits(
  timelines: readonly Timeline[],
  library: UnitLibrary,
  binding: Binding | undefined,
): Map<Instance, Component> {
  const resources = new Numbering<Resource>();
  const bound = new Map(
    (binding ? boundUnits(binding, library) : []).flatMap((unit) => unit.instances.map((it) => [it, unit])),
  );
  const groups = groupBy(
    timelines.flatMap(({ machine }) => instancesOf(machine)),
    (instance) => {
      const { resource, isShareable, latency } = library.timing(instance.source);
      if (!resource) return undefined;
      if (binding) return bound.get(instance);
      return isShareable ? `${resources.of(resource)} pool ${resource.limit < Infinity ? "" : latency}` : instance;
    },
  );
  const groupOf = new Map([...groups.values()].flatMap((group) => group.map((instance) => [instance, group])));

  const demands = new Map<Instance[], Demand>();
  for (const timeline of timelines) {
    for (const state of timeline.machine.states) {
      for (const [group, flights] of groupBy(occupants(state, timeline, library), (it) => groupOf.get(it.instance))) {
        raise(
          getOrInsert(demands, group, () => ({ copies: 0, widths: new Map() })),
          flights,
          timeline,
          (instance) => logicOf(instance, library, binding?.units.get(instance)),
        );
      }
    }
  }

  const [units, catalogue] = [new Map<Instance, Component>(), new Catalogue(library)];
  for (const [group, demand] of demands) {
    const component = componentFor(group, demand, catalogue, library, binding?.units.get(present(group[0])));
    for (const instance of group) units.set(instance, component);
  }
  return units;
}

function raise(
  demand: Demand,
  flights: readonly Flight[],
  timeline: Timeline,
  kindOf: (instance: Instance) => string | undefined,
): void {
  demand.copies = Math.max(demand.copies, packedWidths(flights, timeline).length);
  for (const [kind, users] of groupBy(flights, ({ instance }) => kindOf(instance))) {
    const widths = getOrInsert(demand.widths, kind, (): number[] => []);
    for (const [copy, width] of packedWidths(users, timeline).entries())
      widths[copy] = Math.max(widths[copy] ?? 0, width);
  }
}

/** An ALU holds the logic of every kind that it runs, unless the target has figures for the ALU itself. */
function logicOf({ source }: Instance, library: UnitLibrary, unit: Unit | undefined): string | undefined {
  const [{ resource, kind }, { kinds, combinations }] = [library.timing(source), library.target];
  const whole = unit?.kind ?? resource?.name ?? "";
  return kind !== undefined && (Object.hasOwn(kinds, whole) || Object.hasOwn(combinations, whole)) ? whole : kind;
}

/** The widths of the units that one state's flights need, widest first, if exclusive ones share. */
function packedWidths(flights: readonly Flight[], timeline: Timeline): number[] {
  const packs: Flight[][] = [];
  for (const flight of flights) {
    const mayJoin = (other: Flight): boolean =>
      other.instance.unit === flight.instance.unit && timeline.canShareUnit(other, flight);
    const index = packs.findIndex((pack) => pack.every(mayJoin));
    (packs[index < 0 ? packs.length : index] ??= []).push(flight);
  }
  return packs.map((pack) => maximum(pack, ({ instance }) => widthOf(instance))).sort((a, b) => b - a);
}

function widthOf({ operation }: Instance): number {
  return maximum(operation.operands, ({ width }) => width);
}

function componentFor(
  group: Instance[],
  demand: Demand,
  catalogue: Catalogue,
  library: UnitLibrary,
  unit: Unit | undefined,
): Component {
  const { source, operation } = present(group[0]);
  const { name, memory } = present(library.timing(source).resource);
  const common = { copies: demand.copies, location: operation.location, inputs: new Map() };
  if (memory)
    return { ...common, kind: "port", name: `${name}.port${unit?.index ?? ""}`, width: memory.width, area: 0 };

  const isFixed = (operand: Operand, position: number): operand is Constant =>
    isConstant(operand) && group.every((it) => sameOperand(it.operation.operands[position] ?? operand, operand));
  const constant = operation.operands.find(isFixed)?.bits;
  const width = maximum(group, widthOf);
  const circuits = [...new Set(group.flatMap((instance) => catalogue.circuitFor(instance.source) ?? []))];
  const [whole] = demand.widths.size === 1 ? demand.widths.keys() : [];
  const logic =
    demand.copies === 1
      ? catalogue.unitArea(circuits, width, constant, whole)
      : sum(demand.widths, ([kind, widths]) => sum(widths, (it) => catalogue.logicArea(kind, it, constant)));
  const multiCycle = group.filter((instance) => library.timing(instance.source).structure === "multi-cycle");
  const operandBits = (constant === undefined ? 2 : 1) * maximum(multiCycle, widthOf) * demand.copies;
  const area = logic + operandBits * library.target.estimates.registerArea;
  return { ...common, kind: "unit", name: unit ? unitName(unit) : name, resource: unit?.kind ?? name, width, area };
}
