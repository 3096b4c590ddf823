import {
  Builder,
  demand,
  isConstant,
  newBlock,
  newValue,
  present,
  zip,
  type Block,
  type Location,
  type Operand,
  type Process,
  type Value,
} from "@wavestep/ir";
import { bitsOf, joinBits, sameBits, sliceBits, type Bits } from "../values/bits.js";
import { resized } from "../values/integers.js";
import { Logic } from "../values/logic.js";
import { widthOf, wordsOf, type Datum, type Type } from "../values/types.js";
import { commonAncestor, reconcile, termsBelow, type Guard } from "./merging.js";

/** What holds a value as the source runs: a variable, or a process's driver of a signal. */
export interface Cell {
  readonly kind: "cell";
  readonly name: string;
  readonly type: Type;
  /** It only saves work, and is forgotten wherever it may be stale. */
  readonly isCache?: boolean;
}

/** A point that the source can reach, and what its cells hold there. */
export interface Path {
  block: Block;
  readonly guard: Guard | undefined;
  readonly cells: Map<Cell, Datum>;
}

/** Thrown by what cannot be built without blocks of its own. */
export class NeedsBranches extends Error {}

/**
 * Builds a process in SSA form while running the source on symbolic values. The source's control is structured, so each
 * join is known as it is met. Its branches become blocks, or while the flow is flat, selections within one block.
 */
export class Flow {
  readonly process: Process;
  readonly builder: Builder;
  readonly logic: Logic;
  isFlat = false;
  #path: Path | undefined;
  /** How many paths have forked off and not joined again. One that goes round a loop never does. */
  #detours = 0;

  constructor(name: string, location: Location) {
    const block = newBlock("entry", location);
    this.process = { name, location, resultWidth: undefined, blocks: [block] };
    this.builder = new Builder(this.process, block);
    this.logic = new Logic(this.builder);
    this.#path = { block, guard: undefined, cells: new Map() };
  }

  get isReachable(): boolean {
    return this.#path !== undefined;
  }

  get cells(): Map<Cell, Datum> {
    return present(this.#path, "a path").cells;
  }

  /** Whether what is being built flat may not be reached at all. */
  get isSpeculative(): boolean {
    return this.isFlat && this.#path?.guard !== undefined;
  }

  /** Whether this point is reached whatever the signals hold. */
  get isCertain(): boolean {
    return this.#detours === 0;
  }

  /** Says that all that follows is under a condition which has no fork here. */
  doubt(): void {
    this.#detours++;
  }

  /** The builder, for a loop, a wait or an access to a memory. */
  get effects(): Builder {
    if (this.isFlat) throw new NeedsBranches();
    return this.builder;
  }

  enter(path: Path | undefined): void {
    this.#path = path;
    if (path) this.builder.block = path.block;
  }

  leave(): Path | undefined {
    const path = this.#path && { ...this.#path, block: this.builder.block };
    this.#path = undefined;
    return path;
  }

  /** Builds something flat if that can be done, and otherwise with branches. */
  preferFlat<T>(build: () => T): T {
    const [start, detours] = [present(this.leave()), this.#detours];
    const attempt = (): T => {
      this.#detours = detours;
      this.enter({ ...start, cells: new Map(start.cells) });
      const result = build();
      const end = this.leave();
      this.enter(end && { ...end, guard: start.guard });
      return result;
    };
    if (this.isFlat) return attempt();
    try {
      this.isFlat = true;
      return attempt();
    } catch (error) {
      if (!(error instanceof NeedsBranches)) throw error;
    } finally {
      this.isFlat = false;
    }
    return attempt();
  }

  /** Leaves by the first condition that holds. Gives a path for each and one for none, but not those that cannot be taken. */
  fork(conditions: readonly Operand[], name: string): (Path | undefined)[] {
    const start = present(this.leave());
    const sure = conditions.findIndex((it) => isConstant(it) && it.bits === 1n);
    const last = sure < 0 ? conditions.length : sure;
    const open = [...conditions.entries()].filter(([index, it]) => index < last && !isConstant(it));
    const paths = new Array<Path | undefined>(conditions.length + 1).fill(undefined);
    if (open.length === 0) return paths.with(last, start);
    this.#detours += open.length;
    const pathUnder = (guard: Guard | undefined): Path => ({
      block: this.isFlat ? start.block : this.builder.addBlock(name),
      guard: this.isFlat ? guard : undefined,
      cells: new Map(start.cells),
    });
    let rest = start.guard;
    const edges = open.map(([index, condition]) => {
      const path = (paths[index] = pathUnder({ parent: rest, condition, holds: true }));
      rest = { parent: rest, condition, holds: false };
      return { condition, target: path.block, arguments: [] };
    });
    const otherwise = (paths[last] = pathUnder(rest));
    if (!this.isFlat) this.builder.branch([...edges, { target: otherwise.block, arguments: [] }]);
    return paths;
  }

  /** Goes on from where these paths meet. */
  join(candidates: readonly (Path | undefined)[], name: string): void {
    const paths = candidates.filter((path) => path !== undefined);
    this.#detours -= Math.max(0, paths.length - 1);
    if (paths.length <= 1) this.enter(paths[0]);
    else if (this.isFlat) this.enter(paths.reduceRight((rest, path) => this.#select(path, rest)));
    else this.enter(this.#meet(paths, name));
  }

  /** Builds something that happens only if a condition holds. */
  when(condition: Operand, name: string, build: () => void): void {
    const [taken, skipped] = this.fork([condition], name);
    this.enter(taken);
    if (taken) build();
    this.join([this.leave(), skipped], `${name}.end`);
  }

  /** Repeats a body that may change these cells, for as long as it does not leave its path. */
  loop(name: string, changing: readonly Cell[], body: () => void): void {
    const header = this.effects.addBlock(name);
    const parameters = changing.map(({ name, type }) =>
      wordsOf(type).map(({ width, path }) => newValue(name + path, width)),
    );
    header.parameters = parameters.flat();
    const close = (): void =>
      this.builder.jump(
        header,
        changing.flatMap((cell) => this.#wordsIn(cell)),
      );
    close();
    this.builder.block = header;
    for (const [cell, words] of zip(changing, parameters))
      this.cells.set(cell, { type: cell.type, bits: joinBits(words.map(bitsOf)) });
    const steady = [...this.cells].filter(([cell]) => !cell.isCache && !changing.includes(cell));
    body();
    if (!this.isReachable) return;
    const [stray] = steady.find(([cell, { bits }]) => !sameBits(bits, this.cells.get(cell)?.bits ?? bits)) ?? [];
    demand(!stray, `a function that changes ${stray?.name} from within a loop is not supported`, header.location);
    close();
    this.leave();
  }

  forgetCaches(): void {
    for (const cell of this.cells.keys()) if (cell.isCache) this.cells.delete(cell);
  }

  /** What a cell holds, in the full width of its subtype. */
  stored(cell: Cell): Bits {
    const datum = present(this.cells.get(cell), cell.name);
    return cell.type.kind === "scalar" ? resized(this.logic, datum, widthOf(cell.type)) : datum.bits;
  }

  #wordsIn(cell: Cell): Operand[] {
    const bits = this.stored(cell);
    return wordsOf(cell.type).map(({ low, width }) => this.logic.word(sliceBits(bits, low, width)));
  }

  #select(first: Path, second: Path): Path {
    const { logic } = this;
    const parent = commonAncestor(first.guard, second.guard);
    const conditionOf = ({ guard }: Path): Operand =>
      logic.all(termsBelow(guard, parent).map(({ condition, holds }) => (holds ? condition : logic.not(condition))));
    const cells = reconcile([first.cells, second.cells], this.builder.location, (cell, _, parts) => {
      const [a, b] = parts.map((part) => logic.word(part(logic)));
      return logic.select(conditionOf(first), present(a), present(b), cell.name);
    });
    const [a, b] = [first.guard, second.guard];
    const isWhole = a?.parent === parent && b?.parent === parent && a?.condition === b?.condition;
    const guard = isWhole ? parent : { parent, condition: logic.any([first, second].map(conditionOf)), holds: true };
    return { block: first.block, guard, cells };
  }

  #meet(paths: readonly Path[], name: string): Path {
    const block = this.builder.addBlock(name);
    const ends = paths.map((path) => ({ block: path.block, operands: new Array<Operand>() }));
    const cells = reconcile(
      paths.map((path) => path.cells),
      block.location,
      (cell, width, parts): Value => {
        for (const [end, part] of zip(ends, parts)) {
          this.builder.block = end.block;
          end.operands.push(this.logic.word(part(this.logic)));
        }
        block.parameters.push(newValue(cell.name, width));
        return present(block.parameters.at(-1));
      },
    );
    for (const end of ends) {
      this.builder.block = end.block;
      this.builder.jump(block, end.operands);
    }
    return { block, guard: undefined, cells };
  }
}
