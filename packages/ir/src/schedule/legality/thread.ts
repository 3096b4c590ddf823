import { Affine } from "../../affine.js";
import { isWait, type Block, type Edge } from "../../behaviour/module.js";
import type { Operation } from "../../behaviour/operations.js";
import { getOrInsert } from "../../collections.js";
import { present } from "../../diagnostics.js";
import { isConstant, type Operand, type Value } from "../../values.js";
import { Ledger, newToken, type Access, type Token } from "./ledger.js";
import type { Outline } from "./outline.js";

/** Where a thread ends, and the tokens with which the next thread has gone on from there in place of its results. */
export interface Handover {
  readonly block: Block;
  readonly promises: ReadonlyMap<Value, Token>;
}

/** A stretch of a process's run. A process is one thread, until a cue leaves a loop behind to finish by itself. */
export class Thread {
  constructor(
    /** It has run this block's operations, and stands before its terminator. */
    public block: Block,
    /** The main thread has none. */
    public until?: Handover,
    readonly values = new Map<Operand, Token>(),
    /** What it has run and the machine has not. */
    public owed = new Ledger(),
    /** The atoms of indices as they are now: each a symbol, plus the strides by which it has moved since. */
    readonly atoms = new Map<Value, Affine<symbol>>(),
  ) {}

  clone(): Thread {
    return new Thread(this.block, this.until, new Map(this.values), new Ledger(this.owed.entries), new Map(this.atoms));
  }

  tokenOf(operand: Operand): Token {
    return isConstant(operand) ? operand.bits : present(this.values.get(operand));
  }

  /** Gives a value a new token, which may be known to exceed the old one by a stride. */
  define(value: Value, token: Token, stride?: bigint): void {
    this.values.set(value, token);
    const old = this.atoms.get(value);
    if (old && stride !== undefined) this.atoms.set(value, old.plus(new Affine(value.width, stride)));
    else this.atoms.delete(value);
  }

  accessBy(source: Operation, { forms }: Outline): Access {
    const index = forms.indexOf(source);
    const now = (atom: Value): Affine<symbol> => getOrInsert(this.atoms, atom, () => Affine.of(Symbol(), atom.width));
    return { source, index: index && { ...index, sum: index.sum.substituted(now) } };
  }

  /** Owes an edge's wait, if it has one. */
  pass(edge: Edge, outline: Outline): void {
    if (isWait(edge)) this.owed.add({ ...outline.waitAfter(this.block), operands: [], result: newToken() });
  }

  replace(replacement: (token: Token) => Token): void {
    for (const [value, token] of this.values) this.values.set(value, replacement(token));
    this.owed = new Ledger(this.owed.entries.map((entry) => ({ ...entry, operands: entry.operands.map(replacement) })));
  }
}
