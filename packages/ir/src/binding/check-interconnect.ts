import { demand } from "../diagnostics.js";
import { loadedFromOutside, threadsOfStates } from "../schedule/schedule.js";
import type { Binding } from "./binding.js";
import { registerAccesses, Routes } from "./routes.js";
import { isStored, type Transfers } from "./transfers.js";

/** Throws unless every access to a register file has a port, and no read bus could close a loop. */
export function checkInterconnect(binding: Binding, transfers: Transfers): void {
  const { buses = [], registerFiles = [] } = binding;
  for (const [state, value] of buses.flatMap(({ direction, carries }) => (direction === "read" ? [...carries] : []))) {
    const isHeld = transfers.signalsOf(state, value).every(({ drivers }) => drivers.every(isStored));
    demand(
      isHeld,
      `a read bus carries %${value.name} in state ${state.name}, where no register holds it`,
      state.location,
    );
  }
  const threadOf = threadsOfStates(binding.schedule);
  for (const { carries } of buses) {
    const [thread, another] = new Set([...carries.keys()].map(threadOf));
    demand(
      !another,
      `${thread?.name} and ${another?.name} run at the same time, and so cannot share a bus`,
      another?.location,
    );
  }
  if (registerFiles.length === 0) return;

  const routes = new Routes(binding);
  for (const file of registerFiles) {
    const { name, location } = file.machine.process;
    for (const index of file.registers) {
      const register = routes.registers.find((it) => it.machine === file.machine && it.index === index);
      demand(register?.file === file, `register ${index} of ${name} holds nothing, or is in two files`, location);
      const isPassed = register.values.some((value) =>
        loadedFromOutside(binding.schedule, file.machine).includes(value),
      );
      demand(!isPassed, `callers or power-up load register ${index} of ${name}, so it cannot be in a file`, location);
    }
  }
  for (const [state, { reads, writes }] of registerAccesses(transfers, routes)) {
    for (const [direction, registers] of [
      ["read", reads],
      ["write", writes],
    ] as const) {
      const stranded = [...registers].find((register) => register.file && !routes.portFor(direction, state, register));
      demand(!stranded, `register ${stranded?.index} has no ${direction} port in state ${state.name}`, state.location);
    }
  }
}
