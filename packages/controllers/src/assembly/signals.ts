import { constant, present, type Module, type Operand, type Signal, type Storage } from "@wavestep/ir";
import type { Wiring } from "../wiring.js";
import type { Barrier } from "./barrier.js";
import { anyIssued, chosen, deliver, type Issue } from "./issue.js";
import type { Pins } from "./pins.js";

/** The signals of a stepped design, and all its pins. With free timing, `ap_ready` marks the last cycle of each step. */
export function buildSignals(
  wiring: Wiring,
  pins: Pins,
  barrier: Barrier,
  { signature, storage }: Module,
  clientsOf: (storage: Storage) => readonly Issue[],
): void {
  const stepEnds = barrier.finish();
  if (signature.stepping?.timing === "free") pins.output("ap_ready", "ready", stepEnds);
  const inputs = new Map<string | undefined, Operand>();
  for (const { name, kind, width } of signature.arguments)
    if (kind === "input") inputs.set(name, pins.input(name, "input", width, { argument: name }));

  const buildSignal = (signal: Signal): Operand => {
    const { name, width, initial, location, isImmediate } = signal;
    const [issues, input] = [clientsOf(signal), inputs.get(signal.argument)];
    const writes = issues.filter(({ result }) => !result);
    const clear = signal.clear && { ...signal.clear, input: present(inputs.get(signal.clear.input.argument)) };
    if (input || (writes.length === 0 && !clear)) {
      deliver(wiring, issues, input ?? constant(initial, width));
      return input ?? constant(initial, width);
    }
    // A write that may come before the step's last cycle waits in a second register.
    const details = { reset: initial, clear, location };
    const current = wiring.register(`${name}.reg`, width, details);
    const isEarly = writes.some(({ state }) => !barrier.endsStep(state));
    const pending = isEarly ? wiring.register(`${name}.pending`, width, details) : current;
    for (const { fires, operands } of writes) pending.arms.push({ select: fires, data: present(operands[0]) });
    const written = chosen(wiring, writes, 0, width, `${name}.written`);
    const next = wiring.select(
      anyIssued(wiring, writes, `${name}.is_written`),
      written,
      pending.output,
      `${name}.next`,
    );
    if (isEarly) current.arms.push({ select: stepEnds, data: next });
    deliver(wiring, issues, current.output);
    return isImmediate ? next : current.output;
  };
  const shown = new Map(storage.filter((it) => it.kind === "signal").map((it) => [it.argument, buildSignal(it)]));
  for (const { name, kind, width } of signature.arguments)
    if (kind === "output") pins.output(name, "output", shown.get(name) ?? constant(0, width), { argument: name });
}
