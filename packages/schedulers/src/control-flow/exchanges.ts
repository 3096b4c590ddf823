import {
  always,
  Builder,
  copyOperation,
  isExchange,
  namedBy,
  newBlock,
  newValue,
  present,
  rewriteOperations,
  operationsOf,
  type Exchange,
  type Machine,
  type Module,
  type Process,
  type Schedule,
} from "@wavestep/ir";
import type { PassContext } from "@wavestep/pass-manager";
import { scheduleProcesses } from "../loop-winding/wound.js";
import { machineOf } from "./assembly.js";

/**
 * For a scheduler that moves effects past each other, but none past a call. Each exchange becomes a call of a machine
 * with one state, which costs a cycle or two. `prepare` then gives what builds the machine of any other process.
 */
export function scheduleAroundExchanges(
  module: Module,
  context: PassContext,
  prepare: () => (process: Process) => Machine,
): Promise<Schedule> {
  const own = new Map<Process, Machine>();
  for (const process of module.processes.filter((it) => operationsOf(it).some(isExchange))) {
    rewriteOperations(process, (operation, builder) => {
      if (!isExchange(operation)) return "keep";
      const machine = machineFor(operation);
      own.set(machine.process, machine);
      return builder.call(machine.process, operation.operands, operation.result?.name) ?? "drop";
    });
  }
  if (own.size > 0) {
    module.processes = [...module.processes, ...own.keys()];
    context.invalidate();
    context.note(`it keeps exchanges in order by making each a call, of which there are ${own.size}`);
  }
  const build = prepare();
  return scheduleProcesses(module, context, (processes) => processes.map((it) => own.get(it) ?? build(it)));
}

function machineFor(exchange: Exchange): Machine {
  const { opcode, location } = exchange;
  const entry = newBlock(
    opcode,
    location,
    exchange.operands.map(({ width }) => newValue("word", width)),
  );
  const operation = copyOperation(exchange, [...entry.parameters], ({ name, width }) => newValue(name, width));
  const { result: value } = operation;
  const process: Process = {
    name: `${present(namedBy(exchange)).name}.${opcode}`,
    resultWidth: value?.width,
    blocks: [entry],
    location,
  };
  const builder = new Builder(process, entry);
  builder.append(operation);
  builder.return(value);
  const instances = [{ operation, source: operation, iteration: 0, guard: always, latency: 0 }];
  return machineOf(process, [
    { name: opcode, location, instances, transitions: [{ kind: "return", guard: always, value }] },
  ]);
}
