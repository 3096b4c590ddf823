import { rootsOf } from "../../behaviour/module.js";
import { demand, WavestepError } from "../../diagnostics.js";
import { describeOperation } from "../../text/describe.js";
import { isConstant } from "../../values.js";
import { firstStateOf, gotosOf, type Machine, type Schedule } from "../schedule.js";

/** Why a design cannot take each of its steps in one cycle. With free timing it may still be built. */
export class FixedTimingError extends WavestepError {
  override readonly name = "FixedTimingError";
}

/** Throws unless a stepped design powers up without running anything, and keeps to its timing. */
export function checkSteps({ module, machines }: Schedule): void {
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
    if (stepping.timing === "fixed") checkFixed(machine);
  }
}

function checkPowerUp(machine: Machine): void {
  const { instances, transitions, location } = firstStateOf(machine);
  const isBare =
    instances.length === 0 &&
    transitions.every((it) => it.kind === "goto" && it.waits && it.moves.every(({ source }) => isConstant(source)));
  demand(isBare, `the first state of ${machine.process.name} may only wait; step-lowering sees to that`, location);
}

function checkFixed({ process, states }: Machine): void {
  const state = states.find(({ transitions }) => transitions.some((it) => it.kind === "return" || !it.waits));
  if (!state) return;
  const [late] = gotosOf(state).flatMap(({ waits, target }) => (waits ? [] : target.instances));
  const cause = late
    ? `: the clock, the units or a latency put ${describeOperation(late.operation)} in another`
    : ": the scheduler has given it a second state";
  throw new FixedTimingError(
    `a step of ${process.name} does not fit in one cycle${cause}`,
    (late?.operation ?? state).location,
  );
}
