import { isComputation, isWiring, storageOf, type Operation } from "@wavestep/ir";
import type { Obstacle } from "../control-flow/cycle.js";
import { momentOf, type Signal } from "../control-flow/signal.js";

/** Why a state ends where it does. The numbers are those of Ellervee 2000, §5.6. */
export const rules = {
  wait: "rules 1 and 2: a wait",
  call: "rule 3: a call hands over to another controller",
  shared: "rule 3: two accesses of one port or shared variable",
  read: "rule 4: a memory is read a cycle after its address",
  memory: "rule 5: two accesses of one memory",
  loop: "rule 6: once round a loop",
  clock: "the clock period",
  latency: "the latency of a unit",
  unit: "the limit on units",
  chaining: "shared units that cannot be chained",
  paths: "the limit on paths",
  rare: "a rare path",
  large: "a large operation on an unlikely path",
  guard: "the size of a guard",
  kept: "an earlier mark",
} as const;

/** The rule behind an obstacle, given the inputs that were wanted. */
export function ruleFor(obstacle: Obstacle, inputs: readonly Signal[], operation?: Operation): string {
  switch (obstacle) {
    case "latency":
      return inputs.find((input) => !momentOf(input))?.underway?.operation.opcode === "load"
        ? rules.read
        : rules.latency;
    case "port":
      return rules.memory;
    case "order":
      return operation && storageOf(operation)?.kind === "memory" ? rules.memory : rules.shared;
    default:
      return rules[obstacle];
  }
}

/** Whether an operation is wiring whose result may need more bits of a register than its operands do. */
export function mayWiden(operation: Operation): boolean {
  return isComputation(operation) && isWiring(operation) && operation.opcode !== "trunc";
}
