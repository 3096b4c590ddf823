import { AffineForms } from "../../behaviour/affine-forms.js";
import { liveAtTerminators } from "../../behaviour/liveness.js";
import { edgesOf, isWait, valuesOf, type Block, type Process } from "../../behaviour/module.js";
import type { Operation } from "../../behaviour/operations.js";
import { getOrInsert, Numbering } from "../../collections.js";
import type { Location } from "../../diagnostics.js";
import type { Value } from "../../values.js";
import { isEffect, type Access } from "./ledger.js";

/** All that a process may do after one block and before another. */
export interface Stretch {
  readonly accesses: readonly Access[];
  readonly values: readonly Value[];
  readonly mayReturn: boolean;
}

/** What holds of a process on all its paths. */
export class Outline {
  readonly forms: AffineForms;
  readonly numbers = new Numbering<Block | Operation | Value | undefined>();
  readonly #live: ReadonlyMap<Block, ReadonlySet<Value>>;
  readonly #waits = new Map<Location, Access>();
  readonly #stretches = new Map<string, Stretch>();

  constructor(process: Process) {
    this.forms = new AffineForms(process);
    this.#live = liveAtTerminators(process);
  }

  liveAfter(block: Block): Value[] {
    return [...(this.#live.get(block) ?? [])];
  }

  /** An access at any time, of whose index only the constant bits are known. */
  anyAccessBy(source: Operation): Access {
    const index = this.forms.indexOf(source);
    return { source, index: index && { ...index, sum: index.sum.substituted<symbol>(() => undefined) } };
  }

  /** What stands in the ledgers for the waits of a block's edges. */
  waitAfter({ terminator: { location } }: Block): Access {
    return getOrInsert(this.#waits, location, () => ({
      source: { opcode: "print", format: "", operands: [], location },
      isWait: true,
    }));
  }

  between(from: Block, until: Block): Stretch {
    return getOrInsert(this.#stretches, `${this.numbers.of(from)} ${this.numbers.of(until)}`, () => {
      const successors = (block: Block): Block[] =>
        edgesOf(block).flatMap(({ target }) => (target === until ? [] : target));
      const reached = new Set(successors(from));
      for (const block of reached) for (const next of successors(block)) reached.add(next);
      const blocks = [...reached];
      return {
        accesses: [
          ...blocks.flatMap(({ operations }) => operations.filter(isEffect).map((it) => this.anyAccessBy(it))),
          ...[from, ...blocks].filter((block) => edgesOf(block).some(isWait)).map((block) => this.waitAfter(block)),
        ],
        values: blocks.flatMap(valuesOf),
        mayReturn: [from, ...blocks].some(({ terminator }) => terminator.kind === "return"),
      };
    });
  }

  /** The values that the stretch may define and the process may read once it has entered `until`. */
  resultsBetween(from: Block, until: Block): Value[] {
    const read = new Set([...this.liveAfter(until), ...until.operations.flatMap(({ operands }) => operands)]);
    return [...this.between(from, until).values.filter((value) => read.has(value)), ...until.parameters];
  }
}
