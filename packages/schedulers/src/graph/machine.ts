import {
  demand,
  describeOperation,
  entryOf,
  flowOf,
  limits,
  maximum,
  NameScope,
  present,
  reversePostorder,
  zip,
  type Block,
  type Guard,
  type Machine,
  type Operand,
  type Operation,
  type Process,
  type State,
  type Terminator,
  type Transition,
  type UnitLibrary,
} from "@wavestep/ir";
import type { Awaitable } from "@wavestep/pass-manager";
import { chainBreaks } from "./chain-breaks.js";
import { effectOrder } from "./effect-order.js";
import { Problem, type Dependence, type Solution, type Task } from "./problem.js";

export type Solver = (problem: Problem) => Awaitable<Solution>;

/** Builds a process's machine from a solution for each block. A block's results all arrive before it is left. */
export async function machineOfBlocks(process: Process, library: UnitLibrary, solve: Solver): Promise<Machine> {
  const names = new NameScope(".");
  const runs = new Map<Block, State[]>();
  for (const block of reversePostorder(flowOf(process))) {
    const states: State[] = [];
    let awaits: Process | undefined;
    for (const operations of splitAfterCalls(block.operations)) {
      const problem = problemOf(operations, library);
      const solution = operations.length > 0 ? await solve(problem) : { start: new Map<Task, number>() };
      for (const [step, instances] of stepsOf(problem, solution).entries()) {
        const location = instances[0]?.source.location ?? states.at(-1)?.location ?? block.terminator.location;
        states.push({
          name: names.claim(block.name),
          location,
          awaits: step === 0 ? awaits : undefined,
          instances,
          transitions: [],
        });
      }
      const last = operations.at(-1);
      awaits = last?.opcode === "call" ? last.callee : undefined;
    }
    runs.set(block, states);
  }

  for (const [{ terminator }, states] of runs) {
    for (const [index, state] of states.entries()) {
      const target = states[index + 1];
      state.transitions = target ? [{ kind: "goto", guard: [], target, moves: [] }] : transitionsOf(terminator, runs);
    }
  }
  return { process, clock: "ap_clk", parameters: entryOf(process).parameters, states: [...runs.values()].flat() };
}

/** A callee takes over the units and the memories, so nothing is scheduled across a call. */
function splitAfterCalls(operations: readonly Operation[]): Operation[][] {
  const runs: Operation[][] = [[]];
  for (const operation of operations) {
    runs.at(-1)?.push(operation);
    if (operation.opcode === "call") runs.push([]);
  }
  return runs;
}

function problemOf(operations: readonly Operation[], library: UnitLibrary): Problem {
  const producers = new Map<Operand | undefined, Task>();
  const data: Dependence[] = [];
  const tasks = operations.map((operation): Task => {
    const { resource, latency, interval } = library.timing(operation);
    const to = { name: operation.result?.name ?? operation.opcode, resource, latency, interval, operation };
    for (const from of new Set(operation.operands.flatMap((operand) => producers.get(operand) ?? []))) {
      data.push({ from, to, lag: from.latency, kind: "data" });
    }
    producers.set(operation.result, to);
    return to;
  });
  return new Problem(tasks, [...data, ...effectOrder(tasks), ...chainBreaks(tasks, data, library)]);
}

/** The legality checker judges the solution. Here it only has to be one. */
function stepsOf({ tasks }: Problem, solution: Solution): State["instances"][] {
  if (!(solution?.start instanceof Map))
    throw new Error("a scheduler must return { start }, a Map from each task to its step");
  const placed = tasks.map((task) => {
    const [operation, step = NaN] = [present(task.operation), solution.start.get(task)];
    if (!Number.isInteger(step) || step < 0)
      throw new Error(`${describeOperation(operation)} needs a step from 0, not ${solution.start.get(task)}`);
    return { step, instance: { operation, source: operation, iteration: 0, guard: [], latency: task.latency } };
  });
  const length =
    1 + maximum(placed, ({ step, instance }) => step + (instance.source.opcode === "call" ? 0 : instance.latency));
  demand(
    length <= limits.states,
    `a block needs more than the limit of ${limits.states} states`,
    tasks[0]?.operation?.location,
  );
  const steps = Array.from({ length }, (): State["instances"] => []);
  for (const { step, instance } of placed) steps[step]?.push(instance);
  return steps;
}

function transitionsOf(terminator: Terminator, runs: ReadonlyMap<Block, readonly State[]>): Transition[] {
  if (terminator.kind === "return") return [{ kind: "return", guard: [], value: terminator.value }];
  return terminator.edges.map(({ condition, target, arguments: operands }) => {
    const guard: Guard = condition ? [{ condition, holds: true }] : [];
    const moves = zip(target.parameters, operands).map(([destination, source]) => ({ destination, source }));
    return {
      kind: "goto",
      guard,
      target: present(runs.get(target)?.[0]),
      moves: moves.filter((it) => it.destination !== it.source),
    };
  });
}
