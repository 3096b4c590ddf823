import {
  always,
  demand,
  entryOf,
  flowOf,
  isWait,
  limits,
  NameScope,
  present,
  reversePostorder,
  UnitLibrary,
  when,
  zip,
  type Block,
  type Machine,
  type Module,
  type Operation,
  type Process,
  type Schedule,
  type State,
  type Terminator,
  type Transition,
} from "@wavestep/ir";
import type { PassContext } from "@wavestep/pass-manager";
import { checkDistances } from "../graph/check.js";
import { scheduleProcesses } from "../loop-winding/wound.js";
import { sketchOfBlock } from "./from-block.js";
import { startOf } from "../graph/problem.js";
import { loopResult, solveSketch, type Result, type Solver } from "./result.js";

/**
 * Schedules each block by itself, so its results all arrive before it is left. The results are named after their
 * process and block, and those of wound loops follow. The legality checker is left to judge the machines.
 */
export async function scheduleBlocks(
  module: Module,
  context: PassContext,
  solver: Solver,
): Promise<{ schedule: Schedule; results: Result[] }> {
  const library = new UnitLibrary(context.target, module);
  const names = new NameScope(".");
  const results: Result[] = [];
  const schedule = await scheduleProcesses(module, context, async (processes, loops) => {
    const machines: Machine[] = [];
    for (const process of processes) {
      const stepsOfRun = async (block: Block, operations: readonly Operation[]): Promise<Steps> => {
        const name = names.claim(`${process.name}.${block.name}`.replace(/[^\w.]/g, "_"));
        const result = await solveSketch(sketchOfBlock(name, operations, library), solver, checkDistances);
        results.push(result);
        return stepsOf(result);
      };
      machines.push(await machineOf(process, stepsOfRun));
    }
    results.push(...loops.map(({ problem, solution }) => loopResult(problem, solution)));
    return machines;
  });
  return { schedule, results };
}

type Steps = State["instances"][];

async function machineOf(
  process: Process,
  stepsOfRun: (block: Block, operations: Operation[]) => Promise<Steps>,
): Promise<Machine> {
  const names = new NameScope(".");
  const runs = new Map<Block, State[]>();
  for (const block of reversePostorder(flowOf(process))) {
    const states: State[] = [];
    let awaits: Process | undefined;
    for (const operations of splitAfterCalls(block.operations)) {
      for (const [step, instances] of (operations.length > 0 ? await stepsOfRun(block, operations) : [[]]).entries()) {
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
      state.transitions = target
        ? [{ kind: "goto", guard: always, target, moves: [] }]
        : transitionsOf(terminator, runs);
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

/** Also records each selected kind of unit on its operation, where every later pass will find it. */
function stepsOf(result: Result): Steps {
  const { problem, selection, latency } = result;
  demand(latency <= limits.states, `a block needs more than the limit of ${limits.states} states`, problem.location);
  for (const [{ operation, implementations }, { kind }] of selection) {
    if (operation && kind !== undefined && implementations.length > 1)
      operation.attributes = { ...operation.attributes, unit: kind };
  }
  const steps: Steps = Array.from({ length: latency }, () => []);
  for (const task of problem.tasks) {
    const operation = present(task.operation);
    steps[startOf(result, task)]?.push({
      operation,
      source: operation,
      iteration: 0,
      guard: always,
      latency: task.latency,
    });
  }
  return steps;
}

function transitionsOf(terminator: Terminator, runs: ReadonlyMap<Block, readonly State[]>): Transition[] {
  if (terminator.kind === "return") return [{ kind: "return", guard: always, value: terminator.value }];
  return terminator.edges.map((edge) => {
    const { condition, target, arguments: operands } = edge;
    const guard = condition ? when(condition) : always;
    const moves = zip(target.parameters, operands).map(([destination, source]) => ({ destination, source }));
    return {
      kind: "goto",
      guard,
      target: present(runs.get(target)?.[0]),
      moves: moves.filter((it) => it.destination !== it.source),
      waits: isWait(edge),
    };
  });
}
