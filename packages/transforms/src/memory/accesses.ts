import { StorageUse } from "@wavestep/analyses";
import {
  Affine,
  AffineForms,
  areApart,
  constant,
  getOrInsert,
  hasSideEffect,
  present,
  sameOperand,
  storageOf,
  type AffineIndex,
  type Builder,
  type Load,
  type Memory,
  type Operand,
  type Operation,
  type Process,
  type Store,
  type UnitLibrary,
  type Value,
} from "@wavestep/ir";

export function isAccess(operation: Operation): operation is Load | Store {
  return operation.opcode === "load" || operation.opcode === "store";
}

/** The ports of its memory that an access may use. Threads and the attribute `ports` leave fewer than the target has. */
export function portsFor(access: Load | Store, library: UnitLibrary): number {
  return present(library.timing(access).resource).limit;
}

/**
 * Compares the words that a process's operations reach. A value must mean the same in both indices, as it does unless a
 * loop that defines it repeats between them.
 */
export class Accesses {
  readonly #use = new StorageUse();
  readonly #forms: AffineForms;
  readonly #indices = new Map<Operation, AffineIndex<Value> | undefined>();

  constructor(process: Process) {
    this.#forms = new AffineForms(process);
  }

  /** Whether two accesses certainly reach one word, or one variable. */
  areSame(a: Operation, b: Operation): boolean {
    return storageOf(a) === storageOf(b) && this.haveOneIndex(a, b);
  }

  /** `known` has the values that are known to be constants where the question is asked. */
  haveOneIndex(a: Operation, b: Operation, known: ReadonlyMap<Operand, bigint> = new Map()): boolean {
    const [first, second] = [this.#indexOf(a), this.#indexOf(b)];
    if (!first || !second) return true;
    const index = present(a.operands[0]);
    if (sameOperand(index, present(b.operands[0]))) return true;
    const valueOf = (atom: Value): Affine<Value> => {
      const bits = known.get(atom);
      return bits === undefined ? Affine.of(atom, atom.width) : new Affine(atom.width, bits);
    };
    const { width, offset, terms } = first.sum.plus(second.sum.times(-1n)).substituted(valueOf);
    return first.shift === second.shift && width >= index.width + first.shift && offset === 0n && terms.size === 0;
  }

  /** Whether an operation may read or write the word of an access. */
  mayTouch(operation: Operation, access: Operation): boolean {
    if (!this.#use.mayTouch(operation, present(storageOf(access)))) return false;
    const [first, second] = [this.#indexOf(operation), this.#indexOf(access)];
    return !first || !second || !areApart(first, second);
  }

  mayChange(operation: Operation, access: Operation): boolean {
    return (
      hasSideEffect(operation) &&
      this.#use.mayWrite(operation, present(storageOf(access))) &&
      this.mayTouch(operation, access)
    );
  }

  #indexOf(operation: Operation): AffineIndex<Value> | undefined {
    return getOrInsert(this.#indices, operation, () => this.#forms.indexOf(operation));
  }
}

/** What a load finds after a store of `data` at its index. Past the end of a memory, that is 0. */
export function asLoaded(builder: Builder, { depth, width, name }: Memory, index: Operand, data: Operand): Operand {
  if (depth === 2 ** index.width) return data;
  return builder.select(builder.computeWith("ult", index, depth, "within"), data, constant(0, width), `${name}.word`);
}
