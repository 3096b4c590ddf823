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

/** The additions that a product with a constant needs. That for a high bit is only part of one, since it is cut off. */
export function additionsFor(constant: bigint, width: number): number {
  const ones = [...constant.toString(2)].reverse().flatMap((digit, position) => (digit === "1" ? position : []));
  return sum(ones.slice(1), (position) => Math.max(0, 1 - position / width));
}

/** What a target charges for the hardware that a binding chooses. Binders ask often, so it remembers its answers. */
export class Catalogue {
  readonly #target: Target;
  readonly #delays: number[][] = [];
  readonly #areas: number[][] = [];
  readonly #logic = new Map<string, Areas[]>();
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

  /** The area of a kind or a combination. If an operand is always one `constant`, it may be smaller. */
  logicArea(kind: string, width: number, constant?: bigint): number {
    const areas = getOrInsert(this.#logic, kind, (): Areas[] => []);
    const { area, constantArea, isPerBit } = (areas[width] ??= this.#areasOf(kind, width));
    if (constant === undefined) return area;
    return Math.min(area, (isPerBit ? additionsFor(constant, width) : 1) * constantArea);
  }

  /**
   * The area of one unit with these circuits. A kind's area pays for one of its own, and a combination's for one of each
   * of its kinds. `whole` may name the unit's own kind or combination, which then pays for all.
   */
  unitArea(circuits: readonly Circuit[], width: number, constant?: bigint, whole?: string): number {
    const areaOf = (kind: string): number => this.logicArea(kind, width, constant);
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

  #areasOf(kind: string, width: number): Areas {
    const { kinds, combinations } = this.#target;
    const own = Object.hasOwn(kinds, kind) ? kinds[kind] : undefined;
    const area = atWidth(present(own ?? combinations[kind]).area, width);
    if (own?.constantArea === undefined) return { area, constantArea: area, isPerBit: false };
    return { area, constantArea: atWidth(own.constantArea, width), isPerBit: own.operations.includes("mul") };
  }
}

interface Areas {
  readonly area: number;
  readonly constantArea: number;
  readonly isPerBit: boolean;
}
