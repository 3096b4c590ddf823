import { callGraph } from "@wavestep/analyses";
import {
  demand,
  isStart,
  masterClock,
  NameScope,
  operationsOf,
  orderBlocks,
  phaseNamed,
  present,
  printIr,
  reversePostorder,
  rootsOf,
  UnitLibrary,
  type Module,
  type Process,
} from "@wavestep/ir";
import { defineTransform, type PassContext } from "@wavestep/pass-manager";
import { simplifyFlow } from "@wavestep/transforms";
import { z } from "zod";
import { isolateLoops, statementBlocksOf, type StatementBlock } from "./hierarchy.js";
import { mustStay, planOf, relativeTimesOf } from "./plan.js";
import { statementsOf, type Timing } from "./statements.js";
import { Threading } from "./threads.js";

const timing = z.strictObject({
  clock: z.string(),
  sync: z.boolean().default(false),
  offset: z.int().nonnegative().default(0),
});

const options = z.object({
  statements: z
    .array(timing.extend({ line: z.int().positive() }))
    .default([])
    .describe(
      "Statements by their lines, each with a phase clock, whether it is synchronised, and an offset in that clock's cycles.",
    ),
  clocks: z.array(timing).default([]).describe("The same for the other threads, which get these in turn."),
});

/** A statement's tuple, for the report. References are places in the block's list. */
interface Tuple {
  readonly statement: string;
  readonly line: number;
  readonly references: readonly number[];
  readonly sync: boolean;
  readonly offset: number;
  readonly clock: string;
  readonly delay: number | "unbounded";
  readonly thread?: string;
}

/**
 * Hierarchical relative scheduling (Chen and Küçükçakar 1997, §3.2 and §3.3). Siblings of unbounded delay that do not
 * depend on each other overlap, as threads. The scheduler that follows fixes the offsets between the reference points.
 */
export const relativeScheduling = defineTransform({
  name: "relative-scheduling",
  summary: "Lets independent loops and calls of one statement block overlap, as threads.",
  options,
  prerequisites: ["step-lowering"],
  run(module, settings, context) {
    const { clocks, statements } = settings;
    for (const { clock, sync, offset } of [...statements, ...clocks]) {
      if (clock !== masterClock) phaseNamed(context.target.clocking, clock);
      else demand(!sync && offset === 0, `only a phase clock can have sync or an offset, and ${clock} is the master`);
    }
    if (module.signature.stepping?.timing === "fixed" && statements.length === 0) return false;
    demand(
      !module.signature.stepping || statements.length === 0,
      "a stepped design has only its own clock",
      module.location,
    );
    const before = printIr(module);
    const scheduler = new RelativeScheduler(module, settings, context);
    const queue = context.analyse(callGraph, module).bottomUp.toReversed();
    for (const process of queue) if (runningIn(module).has(process)) queue.push(...scheduler.schedule(process));
    const running = runningIn(module);
    module.processes = [...new Set([...module.processes, ...queue])].filter((process) => running.has(process));
    for (const { line } of statements.filter((it) => !scheduler.placed.has(it)))
      context.warn(`no statement is left at line ${line} to be given a clock`, module.top.location);
    context.figure("statementBlocks", scheduler.blocks);
    if (clocks.length > 0 && scheduler.threadCount === 0)
      context.warn("no statements can overlap, so no thread runs on a phase clock", module.top.location);
    return printIr(module) !== before;
  },
});

class RelativeScheduler {
  /** Those that have a statement of unbounded delay. */
  readonly blocks: { process: string; statements: Tuple[] }[] = [];
  /** Those of the timings by line that have found a statement. */
  readonly placed = new Set<Timing>();
  /** The threads that took one of the clocks in turn. */
  threadCount = 0;
  readonly #threads = new Map<Process, Process>();
  readonly #names: NameScope;
  readonly #library: UnitLibrary;

  constructor(
    module: Module,
    private readonly settings: z.output<typeof options>,
    private readonly context: PassContext,
  ) {
    this.#names = new NameScope(
      ".",
      [...module.processes, ...module.storage].map(({ name }) => name),
    );
    this.#library = new UnitLibrary(context.target, module);
  }

  /** Works from the outside in, since a split or a join fixes the place of all that holds it. Gives the new processes. */
  schedule(process: Process): Process[] {
    if (process.blocks.some(({ attributes }) => attributes?.interval !== undefined)) return [];
    orderBlocks(process);
    isolateLoops(process);
    const created = statementBlocksOf(process).flatMap((block) =>
      process.blocks.includes(present(block.anchors[0])) ? this.#scheduleBlock(process, block) : [],
    );
    orderBlocks(process);
    simplifyFlow(process);
    return created;
  }

  #scheduleBlock(process: Process, block: StatementBlock): Process[] {
    const { clocks, statements: timings } = this.settings;
    const hasCall = block.anchors.some(({ operations }) => operations.some(isStart));
    if (!hasCall && block.compounds.length === 0 && timings.length === 0) return [];
    // All that is in a thread has the thread's clock.
    const isFree = !this.#threads.get(process)?.attributes?.clock;
    const statements = statementsOf(block, ({ line }) => timings.find((it) => isFree && it.line === line));
    if (!statements.some(({ isUnbounded }) => isUnbounded)) return [];
    for (const statement of statements.filter(({ timing }) => timing))
      demand(
        !mustStay(statement),
        "a statement that waits or drives a pin cannot have a clock of its own",
        statement.location,
      );
    const [times, plan] = [relativeTimesOf(statements, this.#library), planOf(statements)];
    const threading = new Threading(process, this.#names);
    if (plan.some(({ kind }) => kind === "split")) threading.rebuild(block, plan);
    for (const [{ name, location, timing }, { process: thread, callees }] of threading.threads) {
      if (timing) this.placed.add(timing);
      const given = timing ?? clocks[this.threadCount++ % clocks.length];
      thread.attributes = given && { clock: given.clock, sync: given.sync, offset: given.offset };
      for (const member of [thread, ...callees]) this.#threads.set(member, thread);
      this.context.note(`the ${name} at line ${location.line} runs as the thread ${thread.name}`);
    }
    const shown = statements.filter(({ name, isUnbounded }) => isUnbounded || name !== "jump");
    const tuples = shown.map((statement): Tuple => {
      const { references, offset, delay } = present(times.get(statement));
      const thread = threading.threads.get(statement)?.process;
      return {
        statement: statement.name,
        line: statement.location.line,
        references: references.map((it) => shown.indexOf(it)).sort((a, b) => a - b),
        sync: thread?.attributes?.sync === true,
        offset: thread?.attributes?.clock ? Number(thread.attributes.offset) : offset,
        clock: String((thread ?? this.#threads.get(process) ?? process).attributes?.clock ?? masterClock),
        delay: delay ?? "unbounded",
        ...(thread && { thread: thread.name }),
      };
    });
    this.blocks.push({ process: process.name, statements: tuples });
    return [...threading.threads.values()].flatMap((thread) => [thread.process, ...thread.callees]);
  }
}

/** A callee is left with no caller once every call of it has gone to a thread's copy. */
function runningIn(module: Module): Set<Process | Module> {
  const started = (process: Process): Process[] =>
    operationsOf(process).flatMap((it) => (isStart(it) ? it.callee : []));
  return new Set(
    reversePostorder<Process | Module>({
      entry: module,
      successors: (node) => ("form" in node ? rootsOf(node) : started(node)),
    }),
  );
}
