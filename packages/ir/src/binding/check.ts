import { getOrInsert } from "../collections.js";
import { demand, present, WavestepError } from "../diagnostics.js";
import { checkChainingOrder } from "../schedule/legality/resources.js";
import { checkTiming } from "../schedule/legality/timing.js";
import { occupants } from "../schedule/occupancy.js";
import type { Instance, State } from "../schedule/schedule.js";
import { Timeline, type Flight } from "../schedule/timeline.js";
import { UnitLibrary, type Resource } from "../target/library.js";
import type { Target } from "../target/schema.js";
import { describeOperation } from "../text/describe.js";
import type { Value } from "../values.js";
import { sharingIn, storedValues, type Binding } from "./binding.js";

/**
 * Throws unless everything is bound, within the limits, and no unit or register is needed twice at once. The
 * multiplexers that sharing adds must close no loop, and must fit in the clock where the schedule has not allowed for
 * them.
 */
export function checkBinding(binding: Binding, target: Target): void {
  const { schedule } = binding;
  const library = new UnitLibrary(target, schedule.module);
  const unitOf = (instance: Instance): string | undefined => {
    const { resource } = library.timing(instance.source);
    return resource && !resource.memory ? `${resource.name} ${binding.units.get(instance)}` : undefined;
  };
  const timelines = schedule.machines.map((machine) => new Timeline(machine));
  const isShared = sharingIn(binding, timelines, library);
  const addedDelay = (instance: Instance): number =>
    isShared(instance) && !library.timing(instance.source).isShareable ? target.glueDelay : 0;

  for (const timeline of timelines) {
    const { machine } = timeline;
    for (const state of machine.states) {
      checkUnits(binding, state, timeline, library);
      checkRegisters(binding.registers.get(machine), state, storedValues(schedule, timeline, state));
    }
    checkTiming(timeline, library, addedDelay);
  }
  checkChainingOrder(schedule, (instance) => (isShared(instance) ? unitOf(instance) : undefined));
}

function checkUnits({ units }: Binding, state: State, timeline: Timeline, library: UnitLibrary): void {
  const users = new Map<Resource, Map<number, Flight[]>>();
  for (const flight of occupants(state, timeline, library)) {
    const { operation, source } = flight.instance;
    const fail = (reason: string): never => {
      throw new WavestepError(`${describeOperation(operation)} ${reason}`, operation.location);
    };
    const resource = present(library.timing(source).resource);
    const unit = units.get(flight.instance) ?? fail("is bound to no unit");
    const place = `${resource.memory ? "port" : "unit"} ${unit} of ${resource.name}`;
    if (!Number.isInteger(unit) || unit < 0 || unit >= resource.limit)
      fail(`is bound to ${place}, which does not exist`);

    const byUnit = getOrInsert(users, resource, () => new Map<number, Flight[]>());
    const others = getOrInsert(byUnit, unit, (): Flight[] => []);
    const rival = others.find((other) => !timeline.canShareUnit(other, flight));
    if (rival) fail(`and ${describeOperation(rival.instance.operation)} both need ${place} in state ${state.name}`);
    others.push(flight);
  }
}

function checkRegisters(registers: ReadonlyMap<Value, number> | undefined, state: State, values: Value[]): void {
  const contents = new Map<number, Value>();
  for (const value of values) {
    const register = registers?.get(value);
    demand(register !== undefined, `%${value.name} needs a register in state ${state.name}`, state.location);
    const rival = contents.get(register);
    const reason = `%${rival?.name} and %${value.name} both need register ${register} in state ${state.name}`;
    demand(!rival, reason, state.location);
    contents.set(register, value);
  }
}
