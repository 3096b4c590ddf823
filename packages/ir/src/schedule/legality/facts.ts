import { isComputation, type Computation, type Operation } from "../../behaviour/operations.js";
import { getOrInsert } from "../../collections.js";
import { present } from "../../diagnostics.js";
import type { Guard, Term } from "../../guard.js";
import { evaluatorFor } from "../../opcodes.js";
import type { Operand } from "../../values.js";
import type { Entry, Token } from "./ledger.js";

/** The bits that a token may stand for, if they are few. */
type Choices = readonly bigint[] | undefined;

interface Judgement {
  readonly choices: Choices;
  /** A 1-bit token, on which the choice depends, and of which nothing is known. */
  readonly open?: Token;
}

interface Assumption {
  readonly token: Token;
  readonly holds: boolean;
}

/** What one path knows of its tokens: the outcomes of conditions, and the computations that made them. */
export class Facts {
  /** The condition by which a term last failed. Each case of a switch negates all before it, so it may fail the next too. */
  #culprit: Operand | undefined;

  constructor(
    /** The operations whose results the machine tests. It knows nothing of their parts, so neither do the facts. */
    private readonly tested: ReadonlySet<Operation>,
    readonly outcomes = new Map<Token, boolean>(),
    private readonly definitions = new Map<Token, Entry>(),
  ) {}

  clone(): Facts {
    return new Facts(this.tested, new Map(this.outcomes), new Map(this.definitions));
  }

  define(entry: Entry): void {
    if (isComputation(entry.source) && !this.tested.has(entry.source)) this.definitions.set(entry.result, entry);
  }

  /** The outcome of a condition, which may follow from those that it is made of. It then outlives them. */
  outcome(token: Token): boolean | undefined {
    const known = typeof token === "bigint" ? token === 1n : this.outcomes.get(token);
    if (known !== undefined || !this.definitions.has(token)) return known;
    const [only, another] = this.#weigh(token, 1, new Map()).choices ?? [];
    if (another !== undefined) return undefined;
    if (typeof token === "number") this.outcomes.set(token, only === 1n);
    return only === 1n;
  }

  /** Whether a guard holds, whatever the open conditions are; or else one on which that depends. */
  judge(guard: Guard, tokenOf: (condition: Operand) => Token): boolean | Assumption {
    const terms = guard.map((term) => this.#openIn(term, tokenOf)).filter((open) => open !== undefined);
    return terms.length > 0 && (alwaysHolds(terms) || present(terms[0]?.[0]));
  }

  /** The condition to decide first, of those that an undecided one is made of. */
  firstOpen(token: Token): Token {
    return this.#weigh(token, 1, new Map()).open ?? token;
  }

  /** What is still open of a term, unless it fails. */
  #openIn(term: Term, tokenOf: (condition: Operand) => Token): Assumption[] | undefined {
    const culprit = term.length > longTerm ? this.#culprit : undefined;
    const wanted = culprit && outcomesWantedBy(term).get(culprit);
    if (culprit && wanted !== undefined && this.outcome(tokenOf(culprit)) === !wanted) return undefined;
    const open: Assumption[] = [];
    for (const { condition, holds } of term) {
      const token = tokenOf(condition);
      const outcome = this.outcome(token);
      if (outcome === !holds) return void (this.#culprit = condition);
      if (outcome === undefined) open.push({ token, holds });
    }
    return open;
  }

  #weigh(token: Token, width: number, judged: Map<Token, Judgement>, depth = 0): Judgement {
    if (typeof token === "bigint") return { choices: [token] };
    const outcome = this.outcomes.get(token);
    if (outcome !== undefined) return { choices: [outcome ? 1n : 0n] };
    return getOrInsert(judged, token, (): Judgement => {
      const { source, operands = [] } = (depth < deepest && this.definitions.get(token)) || {};
      const unknown = width === 1 ? { choices: [0n, 1n], open: token } : { choices: undefined };
      if (!source || !isComputation(source)) return unknown;
      const parts: Judgement[] = [];
      for (const [index, operand] of operands.entries()) {
        parts.push(this.#weigh(operand, source.operands[index]?.width ?? 0, judged, depth + 1));
        if (!parts.at(-1)?.choices) return unknown;
      }
      const choices = resultsOf(source, parts);
      if (choices.length > 2) return unknown;
      return { choices, open: choices.length > 1 ? parts.find(({ open }) => open !== undefined)?.open : undefined };
    });
  }
}

/** Up to this many literals, it is quicker to try each in turn. */
const longTerm = 8;
const wantedOutcomes = new WeakMap<Term, ReadonlyMap<Operand, boolean>>();

function outcomesWantedBy(term: Term): ReadonlyMap<Operand, boolean> {
  return getOrInsert(wantedOutcomes, term, () => new Map(term.map(({ condition, holds }) => [condition, holds])));
}

function alwaysHolds(terms: readonly (readonly Assumption[])[]): boolean {
  if (terms.some((term) => term.length === 0)) return true;
  const [first] = terms[0] ?? [];
  const given = (outcome: boolean): Assumption[][] =>
    terms
      .filter((term) => term.every(({ token, holds }) => token !== first?.token || holds === outcome))
      .map((term) => term.filter(({ token }) => token !== first?.token));
  return first !== undefined && alwaysHolds(given(!first.holds)) && alwaysHolds(given(first.holds));
}

/** Keeps the recursion within the stack. A token whose definition lies deeper is taken as unknown. */
const deepest = 500;

function resultsOf({ opcode, operands, result }: Computation, parts: readonly Judgement[]): bigint[] {
  const evaluate = evaluatorFor(opcode, result.width, operands);
  const combinations = parts.reduce<bigint[][]>(
    (lists, { choices = [] }) => lists.flatMap((list) => choices.map((bits) => [...list, bits])),
    [[]],
  );
  return [...new Set(combinations.map((bits) => evaluate(...bits)))];
}
