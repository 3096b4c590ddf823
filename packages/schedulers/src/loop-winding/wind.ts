import { probabilities, probabilitySource, type Probabilities } from "@wavestep/analyses";
import {
  edgesOf,
  flowOf,
  formatLocation,
  isExchange,
  isPinned,
  limits,
  LoopForest,
  NameScope,
  present,
  sum,
  UnitLibrary,
  withoutAttribute,
  type Block,
  type Loop,
  type Module,
  type Process,
} from "@wavestep/ir";
import type { PassContext } from "@wavestep/pass-manager";
import { simplifyFlow } from "@wavestep/transforms";
import { z } from "zod";
import { sketchOfBlock } from "../driver/from-block.js";
import type { Solver } from "../driver/result.js";
import { problemOf } from "../driver/sketch.js";
import { latencyOf } from "../graph/problem.js";
import { listSchedule } from "../list.js";
import { describeInterval } from "./account.js";
import { loopBodyOf } from "./body.js";
import { stagesOf } from "./machine.js";
import { OutlinedLoop } from "./outline.js";
import { searchInterval } from "./search.js";
import { storeWinding } from "./wound.js";

export const windingOptions = z.object({
  loops: z
    .enum(["marked", "profitable", "all"])
    .default("profitable")
    .describe("Which loops to wind: those with a pragma, also those that it makes faster, or all that it can."),
  stages: z.int().min(1).max(64).default(32).describe("The most iterations that may be under way at once."),
  operations: z.int().positive().default(2000).describe("The most operations in a loop that has no pragma."),
  probabilities: probabilitySource.default("annotations"),
});

type Settings = z.output<typeof windingOptions>;

/** What the report says of one loop. */
interface Account {
  readonly location: string;
  readonly wound: boolean;
  readonly text: string;
  readonly [figure: string]: unknown;
}

export async function windLoops(
  module: Module,
  solver: Solver,
  settings: Settings,
  context: PassContext,
): Promise<boolean> {
  const nests = module.processes.map((process) => ({ process, forest: new LoopForest(flowOf(process)) }));
  const isWanted = ({ headers: [header] }: Loop<Block>): boolean =>
    requestedInterval(header) !== undefined || (settings.loops !== "marked" && header?.attributes?.pipeline !== false);
  const chosen = nests.flatMap(({ process, forest }) =>
    forest.loops.filter(isWanted).map((loop) => ({ process, forest, loop })),
  );
  if (chosen.length === 0) return false;

  const winder = new Winder(module, solver, settings, context);
  const isMarked = chosen.some(({ loop }) => requestedInterval(loop.headers[0]) !== undefined);
  const accounts: Account[] = [];
  for (const { process, forest, loop } of chosen) accounts.push(await winder.wind(process, loop, forest));
  for (const process of winder.callers) simplifyFlow(process);
  context.figure("loops", accounts);
  for (const text of new Set(accounts.map((it) => `the loop at ${it.location} ${it.text}`))) context.note(text);
  return isMarked || winder.callers.size > 0;
}

/** What a pragma asks for. A loop that has been wound before is wound afresh. */
function requestedInterval(header: Block | undefined): number | undefined {
  const { pipeline, interval } = header?.attributes ?? {};
  return typeof pipeline === "number"
    ? Math.max(1, Math.ceil(pipeline))
    : pipeline === true || interval !== undefined
      ? 1
      : undefined;
}

class Winder {
  /** The processes from which it has taken a loop. */
  readonly callers = new Set<Process>();
  readonly #library: UnitLibrary;
  readonly #names: NameScope;
  readonly #odds: Probabilities;

  constructor(
    private readonly module: Module,
    private readonly solver: Solver,
    private readonly settings: Settings,
    private readonly context: PassContext,
  ) {
    this.#library = new UnitLibrary(context.target, module);
    this.#names = new NameScope(
      ".",
      module.processes.map(({ name }) => name),
    );
    this.#odds = context.analyse(probabilities, module, { from: settings.probabilities });
  }

  async wind(process: Process, loop: Loop<Block>, forest: LoopForest<Block>): Promise<Account> {
    const header = present(loop.headers[0]);
    const [requested, isPragma] = [requestedInterval(header), header.attributes?.pipeline !== undefined];
    const blocks = forest.order.filter((block) => loop.nodes.has(block));
    const place = header.location;
    const location = formatLocation({ ...place, column: 0 });
    if (requested) header.attributes = withoutAttribute(withoutAttribute(header.attributes, "pipeline"), "interval");
    const refuse = (reason: string): Account => {
      if (isPragma) this.context.warn(`this loop is not pipelined: ${reason}`, place);
      return { location, wound: false, text: `is not wound: ${reason}` };
    };
    const obstacle = obstacleIn(loop, blocks, forest, requested ? Infinity : this.settings.operations);
    if (obstacle) return refuse(obstacle);
    const outlined = new OutlinedLoop(process, blocks, this.#names.claim(`${process.name}.loop${place.line}`));
    if ((outlined.process.resultWidth ?? 0) > limits.width) return refuse(`its results have over ${limits.width} bits`);

    const { wound, result, bottleneck } = await searchInterval(
      present(loopBodyOf(outlined.process)),
      this.solver,
      this.#library,
      { least: requested ?? 1, stages: this.settings.stages },
    );
    const [{ interval }, pace] = [wound.solution, describeInterval(result, bottleneck, this.solver.name)];
    const usual = requested || this.settings.loops === "all" ? Infinity : this.#cyclesUnwound(blocks);
    if (interval >= usual) return refuse(`it would gain nothing from ${pace}`);
    if (isPragma && interval > (requested ?? 1))
      this.context.warn(`this loop misses its interval of ${requested}: it starts ${pace}`, place);

    storeWinding(wound);
    outlined.replaceLoop();
    this.module.processes.push(outlined.process);
    this.callers.add(process);
    const { latency, optimal, repetition } = result;
    const figures = {
      interval,
      lowerBound: repetition?.lowerBound,
      optimal,
      boundBy: bottleneck.kind,
      latency,
      stages: stagesOf(wound.solution),
    };
    return { location, wound: true, machine: outlined.process.name, ...figures, text: `starts ${pace}` };
  }

  /**
   * The expected cycles of an iteration under a scheduler that lets each block begin in the last state of the one before.
   * Not all schedulers do, so a loop of several blocks gets half a cycle more.
   */
  #cyclesUnwound(blocks: readonly Block[]): number {
    const chances = new Map([[present(blocks[0]), 1]]);
    const cycles = sum(blocks, (block) => {
      const chance = chances.get(block) ?? 0;
      for (const [index, { target }] of edgesOf(block).entries())
        chances.set(
          target,
          (chances.get(target) ?? 0) + chance * (this.#odds.branches.get(block)?.chances[index] ?? 1),
        );
      const steps = latencyOf(listSchedule(problemOf(sketchOfBlock(block.name, block.operations, this.#library))));
      return chance * Math.max(0, steps - 1);
    });
    return cycles + (blocks.length > 1 ? 1.5 : 1);
  }
}

function obstacleIn(
  loop: Loop<Block>,
  blocks: readonly Block[],
  forest: LoopForest<Block>,
  mostOperations: number,
): string | undefined {
  const [operations, edges] = [blocks.flatMap((block) => block.operations), blocks.flatMap(edgesOf)];
  const call = operations.find((operation) => operation.opcode === "call");
  if (forest.loops.some(({ parent }) => parent === loop)) return "it has an inner loop that is not unrolled";
  if (loop.headers.length > 1) return "it has several entries";
  if (call) return `it calls ${call.callee.name}, which is not inlined`;
  if (operations.some(isExchange)) return "it exchanges data with another thread, or with a stream";
  if (edges.every(({ target }) => loop.nodes.has(target))) return "it never ends";
  if (edges.some(isPinned)) return "it has a wait or a state mark";
  if (operations.some(({ attributes }) => attributes?.after !== undefined)) return "it has a stated distance";
  return operations.length > mostOperations ? `it has over ${mostOperations} operations` : undefined;
}
