import { getOrInsert } from "../collections.js";
import { demand, present, WavestepError } from "../diagnostics.js";
import { checkChainingOrder } from "../schedule/legality/resources.js";
import { occupants } from "../schedule/occupancy.js";
import type { Instance, State } from "../schedule/schedule.js";
import type { Flight, Timeline } from "../schedule/timeline.js";
import { UnitLibrary } from "../target/library.js";
import type { Target } from "../target/schema.js";
import { describeOperation } from "../text/describe.js";
import type { Value } from "../values.js";
import { boundUnits, sharingIn, storedValues, unitName, type Binding, type BoundUnit } from "./binding.js";
import { checkInterconnect } from "./check-interconnect.js";
import { BindingTiming } from "./timing.js";
import { Transfers } from "./transfers.js";

/**
 * Throws unless everything is bound, within the limits, and no unit, register or port is needed twice at once. Shared
 * units must close no loop, and nothing that is shared by choice may slow a path that misses the clock.
 */
export function checkBinding(binding: Binding, target: Target): void {
  const { schedule } = binding;
  const library = new UnitLibrary(target, schedule.module);
  const transfers = new Transfers(schedule, library);
  const units = boundUnits(binding, library);
  const unitOf = new Map(units.flatMap((unit) => unit.instances.map((instance) => [instance, unit])));
  for (const unit of units) checkUnit(unit, library);
  for (const timeline of transfers.timelines) {
    for (const state of timeline.machine.states) {
      checkOccupants(unitOf, state, timeline, library);
      checkRegisters(binding.registers.get(timeline.machine), state, storedValues(schedule, timeline, state));
    }
  }
  const isShared = sharingIn(units, transfers.timelines);
  checkChainingOrder(schedule, (instance) => {
    const unit = unitOf.get(instance);
    return unit && isShared(instance) && !unit.resource.memory ? unitName(unit) : undefined;
  });
  checkInterconnect(binding, transfers);

  const [late] = new BindingTiming(binding, transfers).late.values();
  if (!late) return;
  const excess = `takes ${late.time.toFixed(2)} ns, and the clock leaves ${library.budget.toFixed(2)} ns`;
  throw new WavestepError(`with its multiplexers, a path through ${late.what} ${excess}`, late.location);
}

function placeOf({ kind, index, resource }: BoundUnit): string {
  return `${resource.memory ? "port" : "unit"} ${index} of ${kind}`;
}

function refuse({ operation }: Instance, reason: string): never {
  throw new WavestepError(`${describeOperation(operation)} ${reason}`, operation.location);
}

/** Only combinational operations of unlimited kinds may move to a combination. */
function checkUnit(unit: BoundUnit, library: UnitLibrary): void {
  const { kind, index } = unit;
  const combined = new Map(Object.entries(library.target.combinations)).get(kind)?.kinds ?? [];
  for (const instance of unit.instances) {
    const { name, limit } = present(library.timing(instance.source).resource);
    const isCombined = combined.includes(name) && limit === Infinity && instance.latency === 0;
    if (kind !== name && !isCombined) refuse(instance, `is bound to ${placeOf(unit)}, which cannot run it`);
    if (!Number.isInteger(index) || index < 0 || index >= limit)
      refuse(instance, `is bound to ${placeOf(unit)}, which does not exist`);
  }
}

function checkOccupants(
  unitOf: ReadonlyMap<Instance, BoundUnit>,
  state: State,
  timeline: Timeline,
  library: UnitLibrary,
): void {
  const users = new Map<BoundUnit, Flight[]>();
  for (const flight of occupants(state, timeline, library)) {
    const unit = unitOf.get(flight.instance) ?? refuse(flight.instance, "is bound to no unit");
    const others = getOrInsert(users, unit, (): Flight[] => []);
    const rival = others.find((other) => !timeline.canShareUnit(other, flight));
    if (rival) {
      const name = describeOperation(rival.instance.operation);
      refuse(flight.instance, `and ${name} both need ${placeOf(unit)} in state ${state.name}`);
    }
    others.push(flight);
  }
}

function checkRegisters(registers: ReadonlyMap<Value, number> | undefined, state: State, values: Value[]): void {
  const contents = new Map<number, Value>();
  for (const value of values) {
    const register = registers?.get(value);
    demand(register !== undefined, `%${value.name} needs a register in state ${state.name}`, state.location);
    const rival = contents.get(register);
    if (rival) {
      const reason = `%${rival.name} and %${value.name} both need register ${register} in state ${state.name}`;
      throw new WavestepError(reason, state.location);
    }
    contents.set(register, value);
  }
}
