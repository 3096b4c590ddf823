import {
  boundUnits,
  busDirection,
  groupBy,
  isInstance,
  isRegister,
  isStored,
  isValue,
  Numbering,
  present,
  Routes,
  threadsOfStates,
  Transfers,
  UnitLibrary,
  type Binding,
  type Bus,
  type Receiver,
  type State,
  type Transfer,
  type Value,
} from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";
import { heaviestMatching } from "../matching.js";
import { whereAffordable } from "./affordable.js";

/** One value in one state, and the hardware at the ends of its wires. */
interface Trip {
  readonly state: State;
  readonly value: Value;
  readonly ends: readonly string[];
}

/**
 * A bus-oriented datapath (Gajski et al. 1992, §8.2 and §8.3.4), with the fewest buses: as many as the busiest state
 * needs. In each state, a matching gives the values the buses that already reach the most of their ends. Chained
 * operands, constants and transfers with no time to spare keep their own wires.
 */
export const buses = definePass({
  name: "buses",
  summary: "Carries operands to the units, and results to the registers, on shared buses.",
  takes: "binding",
  leaves: "binding",
  options: z.object({
    limit: z
      .int()
      .positive()
      .optional()
      .describe("The most buses of a thread in each direction. What does not fit keeps its wires."),
  }),
  run(given, { limit = Infinity }, { target, figure, note }) {
    const transfers = new Transfers(given.schedule, new UnitLibrary(target, given.schedule.module));
    let binding: Binding = { ...given, buses: [] };
    const threadOf = threadsOfStates(given.schedule);
    const counts = { read: 0, write: 0 };
    for (const direction of ["write", "read"] as const) {
      const [before, routes] = [binding, new Routes(binding)];
      const isEligible = (transfer: Transfer): boolean =>
        busDirection(transfers, routes, transfer) === direction &&
        transfer.signals.every(
          ({ drivers }) => drivers.length > 0 && (direction === "write" || drivers.every(isStored)),
        );
      const candidates = tripsOf(transfers.all.filter(isEligible), binding, transfers);
      binding = whereAffordable(before, transfers, (hasTime) => {
        const trips = [...candidates].filter(([, carried]) => carried.every(hasTime)).map(([trip]) => trip);
        const byThread = [...groupBy(trips, ({ state }) => threadOf(state)).values()];
        return {
          ...before,
          buses: [...(before.buses ?? []), ...byThread.flatMap((own) => assign(own, direction, limit))],
        };
      });
      const added = binding.buses?.filter((bus) => bus.direction === direction) ?? [];
      const left = added.reduce((count, { carries }) => count - carries.size, candidates.size);
      counts[direction] = added.length;
      if (left > 0)
        note(`${left} of ${candidates.size} ${direction}s keep their own wires, for want of time or of buses`);
    }
    figure("buses", counts);
    return binding;
  },
});

function tripsOf(eligible: readonly Transfer[], binding: Binding, { library }: Transfers): Map<Trip, Transfer[]> {
  const [routes, numbers] = [new Routes(binding), new Numbering<unknown>()];
  const units = new Map(boundUnits(binding, library).flatMap((unit) => unit.instances.map((it) => [it, unit])));
  const hardwareOf = (thing: Receiver | undefined): number =>
    numbers.of(
      thing && ((isInstance(thing) ? units.get(thing) : isRegister(thing) && routes.registerOf(thing)) || thing),
    );
  const trips = new Map<Trip, Transfer[]>();
  for (const [state, inState] of groupBy(eligible, (transfer) => transfer.state)) {
    for (const [value, carried] of groupBy(inState, ({ operand }) => (isValue(operand) ? operand : undefined))) {
      const sources = present(carried[0]).signals.map(({ shape, origin }) => `from ${shape} ${hardwareOf(origin)}`);
      const sinks = carried.map(({ receiver, position }) => `to ${hardwareOf(receiver)} ${position}`);
      trips.set({ state, value, ends: [...sources, ...sinks] }, carried);
    }
  }
  return trips;
}

/** The busiest states go first, so that the others find all the buses there. */
function assign(trips: readonly Trip[], direction: Bus["direction"], limit: number): Bus[] {
  const states = [...groupBy(trips, ({ state }) => state).values()].sort((a, b) => b.length - a.length);
  const lines = Array.from({ length: Math.min(limit, states[0]?.length ?? 0) }, () => {
    return { carries: new Map<State, Value>(), reached: new Set<string>() };
  });
  for (const together of states) {
    const weights = together.map(({ value, ends }) =>
      lines.map(({ reached }) => value.width * (ends.filter((end) => reached.has(end)).length + 1 / 8)),
    );
    for (const [row, column] of heaviestMatching(weights)) {
      const [{ state, value, ends }, { carries, reached }] = [present(together[row]), present(lines[column])];
      carries.set(state, value);
      for (const end of ends) reached.add(end);
    }
  }
  return lines.map(({ carries }) => ({ direction, carries }));
}
