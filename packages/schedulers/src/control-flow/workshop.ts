import { BddManager, cover, type Bdd, type Cube } from "@wavestep/bdd";
import { getOrInsert, newValue, type UnitLibrary, type Value } from "@wavestep/ir";

/** A LUT has six inputs, and one is for the state or the data. */
const gateInputs = 5;

/** What all the cycles of one machine share. Each cycle gives the variables its own meaning. */
export class Workshop {
  readonly bdd = new BddManager();
  readonly #covers = new Map<string, readonly Cube[]>();
  readonly #supports = new Map<Bdd, readonly number[]>();
  readonly #copies = new Map<Value, Value[]>();

  constructor(readonly library: UnitLibrary) {}

  cover(lower: Bdd, upper = lower): readonly Cube[] {
    return getOrInsert(this.#covers, `${lower} ${upper}`, () => cover(this.bdd, lower, upper));
  }

  support(f: Bdd): readonly number[] {
    return getOrInsert(this.#supports, f, () => this.bdd.support(f));
  }

  /** What a guard on so many conditions takes beyond the one gate that the library allows for, as a tree of such gates. */
  decodingDelay(conditions: number): number {
    let levels = 0;
    for (let inputs = gateInputs; inputs < conditions; inputs *= gateInputs) levels++;
    return levels * this.library.glue.delay;
  }

  /** The machine's names for a value that it holds several times over. The first is the value itself. */
  copyOf(value: Value, number: number): Value {
    return (getOrInsert(this.#copies, value, () => [value])[number] ??= newValue(value.name, value.width));
  }
}
