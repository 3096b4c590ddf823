import { placesOf } from "@wavestep/analyses";
import { TRUE, type Bdd } from "@wavestep/bdd";
import { present, zip, type Block, type Loop, type Operation } from "@wavestep/ir";
import type { Detour } from "./detours.js";
import type { Scope } from "./scopes.js";
import { mostTasks, type Terrain } from "./terrain.js";
import {
  isWaiting,
  openVariables,
  tasksOf,
  type Arc,
  type Input,
  type Task,
  type Thread,
  type Window,
} from "./window.js";

/** The main thread and three loops. */
const mostThreads = 4;

/** What may come into a window. The paper sets no bound but U, and real programs would have too many states. */
export class Admission {
  constructor(
    private readonly terrain: Terrain,
    private readonly window: Window,
    private readonly scopeAt: (block: Block) => Scope,
  ) {}

  /** Whether a thread may take some arcs, which lead to one block and together have this guard. */
  allows(thread: Thread, arcs: readonly Arc[], guard: Bdd): boolean {
    const [{ window, terrain }, { tasks }] = [this, thread];
    const { from, edge } = present(arcs[0]);
    const block = present(edge).target;
    const [isOldest, repeats] = [thread === window.threads[0], terrain.order.loops.repeats(from, block)];
    if (tasks.length >= mostTasks || tasks.at(-1)?.operation?.opcode === "call") return false;
    if (block.operations.at(-1)?.opcode === "call" && !(guard === TRUE && isOldest)) return false;
    const loop = terrain.order.loops.headedBy(block);
    if (repeats && (guard !== TRUE || window.threads.some(({ until }) => until && loop?.nodes.has(until))))
      return false;

    const [scope, entered] = [this.scopeAt(block), repeats ? undefined : loop];
    const scopes = [scope, ...[...new Set([from, ...tasks.map((task) => task.block)])].map(this.scopeAt)];
    if (scopes.some(({ patience }) => isWaiting(window, patience))) return false;
    if (scopes.some(({ isSerial }) => isSerial) || (entered && !scope.overlaps))
      return guard === TRUE && isOldest && tasks.length === 0;
    if (entered && this.#dependsOnOthers(thread, entered, arcs)) return false;
    // Whatever the others have open, a thread may go on once it has no open condition of its own.
    const open = (threads: readonly Thread[]): number => openVariables(threads, terrain.workshop).length;
    const own = open([thread]);
    return own === 0 || (own <= scope.lookahead && open(window.threads) <= scope.lookahead + 2);
  }

  allowsSkipping({ end, blocks }: Detour): boolean {
    const { threads } = this.window;
    const isBusy = threads.length >= mostThreads || threads.some(({ until }) => until === end);
    return !isBusy && [...blocks].every((block) => this.scopeAt(block).overlaps);
  }

  /** Only independent loops run together: one that must soon wait for another would just multiply its states. */
  #dependsOnOthers(thread: Thread, loop: Loop<Block>, arcs: readonly Arc[]): boolean {
    const { terrain, window } = this;
    const earlier = window.threads.slice(0, window.threads.indexOf(thread));
    const detours = earlier.map(({ until }) => present(terrain.detours.get(present(until))));
    const header = present(arcs[0]?.edge).target;
    const { accesses, read } = terrain.usesOf(loop);
    const isDraining = ({ block }: Task): boolean =>
      loop.nodes.has(block) || terrain.order.loops.separating(block, header) !== undefined;
    const conflicts = (other: Operation | undefined): boolean =>
      other !== undefined &&
      placesOf(other).length > 0 &&
      accesses.some((access) => terrain.memory.mayConflict(other, access, "unknown"));
    if (detours.some((detour) => detour.accesses.some(conflicts))) return true;
    if (tasksOf(window).some((task) => isDraining(task) && conflicts(task.operation))) return true;
    if (earlier.length === 0) return false;

    const awaited = new Set<Input>(earlier.flatMap(({ promises }) => promises));
    for (const { inputs, result } of tasksOf(window))
      if (result && inputs.some((it) => awaited.has(it))) awaited.add(result);
    return arcs.some(({ inputs }) =>
      zip(terrain.liveInto(header), inputs).some(([value, input]) => read.has(value) && awaited.has(input)),
    );
  }
}
