import type { Operation } from "../behaviour/operations.js";
import { getOrInsert, maximum, sum } from "../collections.js";
import { present } from "../diagnostics.js";
import { circuitOf, isDivision } from "../opcodes.js";
import type { Instance } from "../schedule/schedule.js";
import type { UnitLibrary } from "./library.js";
import { atWidth, multiplexerFigure, type Target } from "./schema.js";

/** One part of a unit's logic, such as the left shifter of a unit of kind `shift`. */
export interface Circuit {
  readonly kind: string;
  readonly name: string;
}

export function kindsOf(circuits: readonly Circuit[]): string[] {
  return circuits.length < 2 ? circuits.map(({ kind }) => kind) : [...new Set(circuits.map(({ kind }) => kind))];
}

/** What a target charges for the hardware that a binding chooses. Binders ask often, so it remembers its answers. */
export class Catalogue {
  readonly #target: Target;
  readonly #delays: number[][] = [];
  readonly #areas: number[][] = [];
  readonly #logic = new Map<string, number[]>();
  readonly #circuits = new Map<string, Circuit>();
  readonly #combinations = new Map<string, string | null>();

  constructor(private readonly library: UnitLibrary) {
    this.#target = library.target;
  }

  /** Where nothing chains, a cycle is long enough by definition. */
  multiplexerDelay(inputs: number, width: number): number {
    if (inputs < 2 || !this.#target.chaining) return 0;
    return ((this.#delays[inputs] ??= [])[width] ??= multiplexerFigure(this.#target, "delay", inputs, width));
  }

  multiplexerArea(inputs: number, width: number): number {
    return ((this.#areas[inputs] ??= [])[width] ??= multiplexerFigure(this.#target, "area", inputs, width));
  }

  /** The area of a kind or a combination. One with a constant operand may be smaller. */
  logicArea(kind: string, width: number, hasConstant = false): number {
    const areas = getOrInsert(this.#logic, kind, (): number[] => []);
    return (areas[2 * width + Number(hasConstant)] ??= this.#logicArea(kind, width, hasConstant));
  }

  /**
   * The area of one unit with these circuits. A kind's area pays for one of its own, and a combination's for one of each
   * of its kinds. `whole` may name the unit's own kind or combination, which then pays for all.
   */
  unitArea(circuits: readonly Circuit[], width: number, hasConstant = false, whole?: string): number {
    const areaOf = (kind: string): number => this.logicArea(kind, width, hasConstant);
    const kinds = kindsOf(circuits);
    if (whole !== undefined && !kinds.includes(whole)) return areaOf(whole);
    const combination = kinds.length > 1 ? this.combinationOf(kinds) : undefined;
    return sum(circuits, ({ kind }) => areaOf(kind)) + (combination ? areaOf(combination) - sum(kinds, areaOf) : 0);
  }

  /** The same object for operations that one circuit of a unit serves. A memory's port has none. */
  circuitFor(source: Operation): Circuit | undefined {
    const [{ kind }, { opcode }] = [this.library.timing(source), source];
    const name = isDivision(opcode) ? "udiv" : opcode === "ne" ? "eq" : circuitOf(opcode);
    return kind === undefined ? undefined : getOrInsert(this.#circuits, `${kind} ${name}`, () => ({ kind, name }));
  }

  /** The combination of the fewest kinds that includes all of these. */
  combinationOf(kinds: readonly string[]): string | undefined {
    const find = (): string | null =>
      Object.entries(this.#target.combinations)
        .filter(([, combination]) => kinds.every((kind) => combination.kinds.includes(kind)))
        .sort(([, a], [, b]) => a.kinds.length - b.kinds.length)[0]?.[0] ?? null;
    return getOrInsert(this.#combinations, kinds.join(), find) ?? undefined;
  }

  /** The delays of a unit that runs these instances, without its multiplexers. `kind` may name a combination. */
  logicDelays(instances: readonly Instance[], kind = ""): { delay: number; outputDelay: number } {
    const { library } = this;
    const timings = instances.map(({ source }) => library.timing(source));
    const width = maximum(instances, ({ source }) => source.operands[0]?.width ?? 0);
    return {
      delay: Math.max(
        maximum(timings, ({ delay, multiplexerDelay }) => delay - multiplexerDelay),
        this.combinationDelay(kind, width),
      ),
      outputDelay: maximum(timings, ({ outputDelay }) => outputDelay),
    };
  }

  /** 0 for a kind that is no combination. */
  combinationDelay(kind: string, width: number): number {
    const { combinations, chaining } = this.#target;
    return chaining && Object.hasOwn(combinations, kind) ? atWidth(present(combinations[kind]).delay, width) : 0;
  }

  #logicArea(kind: string, width: number, hasConstant: boolean): number {
    const { kinds, combinations } = this.#target;
    if (!Object.hasOwn(kinds, kind)) return atWidth(present(combinations[kind]).area, width);
    const { area, constantArea = area } = present(kinds[kind]);
    return atWidth(hasConstant ? constantArea : area, width);
  }
}
