import type { Block } from "../../behaviour/module.js";
import type { Operation } from "../../behaviour/operations.js";
import { getOrInsert, type Numbering } from "../../collections.js";
import { present } from "../../diagnostics.js";
import type { Operand, Value } from "../../values.js";
import { Facts } from "./facts.js";
import { Ledger, type Entry, type Token } from "./ledger.js";
import { newToken, Path } from "./path.js";

/**
 * What matters of a path at the start of a state. Paths whose processes stand at one place with the same operations
 * outstanding have one `shape`, and differ only in which of their tokens are equal.
 */
export class Summary {
  readonly shape: string;
  readonly #block: Block;
  readonly #owed: readonly Operation[];
  readonly #speculated: readonly Operation[];
  readonly #misorder: string | undefined;
  #tokens: (Token | undefined)[];
  #facts: ReadonlyMap<Token, boolean>;

  constructor(
    path: Path,
    private readonly processValues: readonly Value[],
    private readonly machineValues: readonly Value[],
    numbers: Numbering<Block | Operation>,
    keepsFactsApart: boolean,
  ) {
    const inProcess = processValues.map((value) => path.inProcess(value));
    const inMachine = machineValues.map((value) => path.inMachine(value));
    const owed = path.owed.leadingTo(inProcess);
    const speculated = path.speculated.leadingTo([...inMachine, ...path.facts.outcomes.keys()]);
    this.#block = path.block;
    this.#owed = owed.map(({ source }) => source);
    this.#speculated = speculated.map(({ source }) => source);
    const inLedgers = [...owed, ...speculated].flatMap(({ operands, result }) => [...operands, result]);
    this.#tokens = [...inProcess, ...inMachine, ...inLedgers];
    this.#facts = path.facts.outcomes;
    this.#misorder = path.misorder;
    const parts = [[path.block], this.#owed, this.#speculated];
    const outcomes = keepsFactsApart
      ? inMachine.map((token) => token !== undefined && `${this.#facts.get(token)}`)
      : [];
    this.shape = [...parts.map((items) => items.map((item) => numbers.of(item))), outcomes].join("|");
  }

  /** Keeps only what also holds of another summary of this shape. Returns whether that lost anything. */
  merge(other: Summary): boolean {
    const pairs = new Map<Token, Map<Token, Token>>();
    const facts = new Map<Token, boolean>();
    let weakened = false;
    this.#tokens = this.#tokens.map((mine, index) => {
      const theirs = other.#tokens[index];
      weakened ||= mine !== undefined && theirs === undefined;
      if (mine === undefined || theirs === undefined) return undefined;
      if (typeof mine === "bigint" && mine === theirs) return mine;
      const partners = getOrInsert(pairs, mine, () => new Map<Token, Token>());
      const token = getOrInsert(partners, theirs, newToken);
      const fact = this.#facts.get(mine);
      const agrees = fact === other.#facts.get(theirs);
      if (fact !== undefined && agrees) facts.set(token, fact);
      weakened ||= typeof mine === "bigint" || partners.size > 1 || (fact !== undefined && !agrees);
      return token;
    });
    this.#facts = facts;
    return weakened;
  }

  /** A path that stands for all those merged here. */
  resume(tested: ReadonlySet<Operation>): Path {
    let position = 0;
    const next = (): Token | undefined => this.#tokens[position++];
    const entryFor = (source: Operation): Entry => {
      return { source, operands: source.operands.map(() => present(next())), result: present(next()) };
    };
    const processValues = new Map<Operand, Token>(this.processValues.map((value) => [value, present(next())]));
    const machineValues = new Map<Operand, Token | undefined>(this.machineValues.map((value) => [value, next()]));
    const [owed, speculated] = [new Ledger(this.#owed.map(entryFor)), new Ledger(this.#speculated.map(entryFor))];
    const mentioned = new Set(this.#tokens);
    const facts = new Facts(tested, new Map([...this.#facts].filter(([token]) => mentioned.has(token))));
    for (const entry of [...owed.entries, ...speculated.entries]) facts.define(entry);
    const path = new Path(this.#block, facts, processValues, machineValues, owed, speculated);
    path.misorder = this.#misorder;
    return path;
  }
}
