import { rootsOf, type Module } from "../../behaviour/module.js";
import { maximum } from "../../collections.js";
import { demand, WavestepError, type Location } from "../../diagnostics.js";
import { UnitLibrary } from "../../target/library.js";
import type { Target } from "../../target/schema.js";
import { describeOperation } from "../../text/describe.js";
import { isConstant, type Operand } from "../../values.js";
import { firstStateOf, gotosOf, type Machine, type Schedule } from "../schedule.js";

/** Why a design cannot take each of its steps in one cycle. With free timing it may still be built. */
export class FixedTimingError extends WavestepError {
  override readonly name = "FixedTimingError";

  constructor(
    reason: string,
    location: Location,
    /** A longer period that would do, in whole nanoseconds, if the clock is all that stands in the way. */
    readonly neededClock?: number,
  ) {
    super(reason, location);
  }
}

/** Throws unless a stepped design powers up without running anything, and keeps to its timing. */
export function checkSteps({ module, machines }: Schedule, target: Target): void {
  const { stepping } = module.signature;
  if (!stepping) return;
  for (const machine of machines) {
    const { name, location } = machine.process;
    if (rootsOf(module).includes(machine.process)) checkPowerUp(machine);
    else
      demand(
        !machine.states.flatMap(gotosOf).some(({ waits }) => waits),
        `${name} waits, and must be inlined`,
        location,
      );
    if (stepping.timing === "fixed") checkFixed(machine, module, target);
  }
}

function checkPowerUp(machine: Machine): void {
  const { instances, transitions, location } = firstStateOf(machine);
  const isBare =
    instances.length === 0 &&
    transitions.every((it) => it.kind === "goto" && it.waits && it.moves.every(({ source }) => isConstant(source)));
  demand(isBare, `the first state of ${machine.process.name} may only wait; step-lowering sees to that`, location);
}

function checkFixed({ process, states }: Machine, module: Module, target: Target): void {
  const state = states.find(({ transitions }) => transitions.some((it) => it.kind === "return" || !it.waits));
  if (!state) return;
  const [late] = gotosOf(state).flatMap(({ waits, target: next }) => (waits ? [] : next.instances));
  const clock = leastClock(module, target);
  const neededClock = clock > target.clock && clock < Infinity ? clock : undefined;
  const cause = neededClock
    ? `the design's longest chain needs a clock of ${neededClock} ns`
    : late
      ? `a latency or the limits on units put ${describeOperation(late.operation)} in another`
      : "the scheduler has given it a second state";
  const { location } = late?.operation ?? state;
  throw new FixedTimingError(`a step of ${process.name} does not fit in one cycle: ${cause}`, location, neededClock);
}

/** The period in which every block's operations chain. It is infinite if one has a latency at any clock. */
function leastClock(module: Module, target: Target): number {
  if (!target.chaining) return Infinity;
  const library = new UnitLibrary({ ...target, clock: Number.MAX_SAFE_INTEGER }, module);
  const longest = maximum(
    module.processes.flatMap(({ blocks }) => blocks),
    ({ operations }) => {
      const arrivals = new Map<Operand | undefined, number>();
      return maximum(operations, (operation) => {
        const { latency, delay } = library.timing(operation);
        const end =
          maximum(operation.operands, (operand) => arrivals.get(operand) ?? 0) + (latency > 0 ? Infinity : delay);
        arrivals.set(operation.result, end);
        return end;
      });
    },
  );
  return Math.ceil(target.overhead + longest);
}
