import { checkOperation } from "../../behaviour/check.js";
import { entryOf, operationsOf, type Block } from "../../behaviour/module.js";
import { namedBy, type Operation } from "../../behaviour/operations.js";
import { demand, present, WavestepError, type Location } from "../../diagnostics.js";
import { findCycle, reversePostorder } from "../../flow.js";
import { conditionsOf, isAlways, type Guard } from "../../guard.js";
import { limits } from "../../limits.js";
import { describeOperation } from "../../text/describe.js";
import type { Operand } from "../../values.js";
import {
  firstStateOf,
  gotosOf,
  guardsOf,
  inputsOf,
  stateFlowOf,
  type Instance,
  type Machine,
  type Schedule,
  type State,
} from "../schedule.js";

/** Throws unless the machines are well formed, whatever they compute. */
export function checkStructure({ module, machines }: Schedule): void {
  for (const process of module.processes) {
    const count = machines.filter((machine) => machine.process === process).length;
    demand(count === 1, `${process.name} needs one machine, but has ${count}`, process.location);
  }
  demand(machines.length === module.processes.length, "a machine's process is not in the module", module.location);
  for (const machine of machines) checkMachine(machine);
}

function checkMachine(machine: Machine): void {
  const { process, parameters, states } = machine;
  const { name, location } = process;
  const tooMany = `${name} has ${states.length} states, outside the limits of 1 to ${limits.states}`;
  demand(states.length > 0 && states.length <= limits.states, tooMany, location);
  const reachable = new Set(reversePostorder(stateFlowOf(machine)));
  const isClosed = reachable.size === states.length && states.every((state) => reachable.has(state));
  demand(isClosed, `the states of ${name} must be those that its first state can reach`, location);
  demand(!firstStateOf(machine).awaits, `the first state of ${name} has no call to await`, location);
  const isTyped = widthsOf(parameters) === widthsOf(entryOf(process).parameters);
  demand(isTyped, `the machine of ${name} must have the parameters of its process`, location);

  const sources = new Set(operationsOf(process));
  const seen = new Set<Instance>();
  for (const state of states) {
    for (const instance of state.instances) {
      demand(!seen.has(instance), "each state needs instances of its own", instance.source.location);
      seen.add(instance);
      checkInstance(instance, sources);
    }
    checkDefinitions(state, machine);
    checkTransitions(state, machine);
  }
  checkEntries(machine);
  checkCues(machine);
}

const widthsOf = (operands: readonly Operand[]): string => operands.map(({ width }) => width).join();

function checkInstance(instance: Instance, sources: ReadonlySet<Operation>): void {
  const { operation, source } = instance;
  const { location } = operation;
  checkOperation(operation);
  const shapeOf = (it: Operation): string =>
    [it.opcode, it.result?.width, widthsOf(it.operands), it.opcode === "print" && it.format].join(" ");
  const hasSource = sources.has(source) || (operation.opcode === "merge" && source === operation);
  if (!hasSource || shapeOf(operation) !== shapeOf(source) || namedBy(operation) !== namedBy(source)) {
    throw new WavestepError(`${describeOperation(operation)} is no copy of an operation of its process`, location);
  }
  const isLowered = !["address", "peek", "poke"].includes(operation.opcode);
  demand(isLowered, `a ${operation.opcode} cannot be scheduled until memory-assignment has run`, location);
  for (const guard of guardsOf(instance)) checkGuard(guard, location);
}

function checkGuard(guard: Guard, location: Location): void {
  demand(guard.length > 0, 'a guard needs a term; the one that always holds is "always"', location);
  const isTyped = conditionsOf(guard).every(({ width }) => width === 1);
  demand(isTyped, "a guard's conditions must have 1 bit", location);
}

function checkEntries({ process, states }: Machine): void {
  const entering = states.filter(({ enters }) => enters);
  const blocks = new Set(process.blocks);
  for (const { name, enters, location } of entering) {
    demand(blocks.has(present(enters)), `state ${name} enters a block that is not in its process`, location);
  }
  const onward = (state: State): State[] => gotosOf(state).flatMap(({ target }) => (target.enters ? [] : [target]));
  const [state] = (entering.length > 0 && findCycle(states, onward)) || [];
  demand(!state, `state ${state?.name} is in a loop, none of whose states enters a block`, state?.location);
}

function checkCues({ process, states }: Machine): void {
  const blocks = new Set<Block | undefined>([undefined, ...process.blocks]);
  const namesEntries = states.some(({ enters }) => enters);
  for (const { name, cues = [], instances, location } of states) {
    demand(
      cues.length === 0 || !namesEntries,
      `state ${name} has cues, but its machine has states that enter blocks`,
      location,
    );
    for (const [index, { block, thread, skipsTo, guard, position }] of cues.entries()) {
      const isKnown = [block, thread, skipsTo].every((it) => blocks.has(it));
      demand(isKnown, `a cue of state ${name} names a block that is not in its process`, location);
      const isInOrder = position >= (cues[index - 1]?.position ?? 0) && position <= instances.length;
      demand(isInOrder, `the cues of state ${name} are not in order among its instances`, location);
      checkGuard(guard, location);
    }
  }
}

function checkDefinitions(state: State, { parameters }: Machine): void {
  const users = new Map<Operand, Operation>();
  for (const instance of state.instances) {
    const { operation } = instance;
    for (const operand of inputsOf(instance)) if (!users.has(operand)) users.set(operand, operation);
    if (!operation.result) continue;
    demand(!parameters.includes(operation.result), "an instance may not redefine a parameter", operation.location);
    const earlier = users.get(operation.result);
    if (earlier) {
      const [first, second] = [describeOperation(earlier), describeOperation(operation)];
      const verb = earlier !== operation && earlier.result === operation.result ? "defines" : "reads";
      const reason = `in state ${state.name}, ${first} ${verb} %${operation.result.name} before ${second} defines it`;
      throw new WavestepError(reason, earlier.location);
    }
    users.set(operation.result, operation);
  }
}

function checkTransitions({ name, transitions, location }: State, machine: Machine): void {
  const check = (condition: boolean, reason: string): void =>
    demand(condition, `in state ${name}, ${reason}`, location);
  check(isAlways(transitions.at(-1)?.guard ?? []), "the last transition must have no guard");
  for (const transition of transitions) {
    checkGuard(transition.guard, location);
    if (transition.kind === "return") {
      check(transition.value?.width === machine.process.resultWidth, "the result is not what the process declares");
      continue;
    }
    const { target, moves } = transition;
    check(target !== firstStateOf(machine), "a transition leads to the first state");
    check(new Set(moves.map(({ destination }) => destination)).size === moves.length, "a value is moved into twice");
    for (const { destination, source } of moves) {
      check(destination.width === source.width, `the move into %${destination.name} changes the width`);
      check(!machine.parameters.includes(destination), `a move redefines the parameter %${destination.name}`);
    }
  }
}
