import type { Block } from "../../behaviour/module.js";
import { hasSideEffect, type Operation } from "../../behaviour/operations.js";
import { getOrInsert, groupBy } from "../../collections.js";
import { present } from "../../diagnostics.js";
import type { Operand, Value } from "../../values.js";
import { Facts } from "./facts.js";
import { RelativeIndices } from "./indices.js";
import { leadingTo, Ledger, newToken, type Entry, type Token } from "./ledger.js";
import type { Outline } from "./outline.js";
import { Path } from "./path.js";
import { Thread } from "./thread.js";

/** What a summary must keep of the machine. */
export interface Interest {
  readonly live: readonly Operand[];
  /** Paths that differ in the outcomes of these are kept apart. */
  readonly conditions: readonly Operand[];
  /** Whether cues lead the process. It is then never behind. */
  readonly isCued: boolean;
}

interface ThreadSummary {
  readonly block: Block;
  readonly until: Block | undefined;
  readonly live: readonly Value[];
  readonly promised: readonly Value[];
  readonly owed: readonly Entry[];
  readonly indices: RelativeIndices;
}

/**
 * What matters of a path from some point on. Paths whose processes stand at one place with the same operations
 * outstanding have one `shape`, and differ only in which of their tokens are equal.
 */
export class Summary {
  readonly shape: string;
  /** The most executions of one operation that one side has made and the other has not. */
  readonly backlog: readonly Entry[] = [];
  readonly #outline: Outline;
  readonly #threads: readonly ThreadSummary[];
  readonly #speculated: readonly Entry[];
  readonly #misorder: string | undefined;
  #tokens: (Token | undefined)[];
  #facts: ReadonlyMap<Token, boolean>;

  constructor(
    path: Path,
    private readonly interest: Interest,
  ) {
    const { outline, threads, facts } = path;
    const inMachine = interest.live.map((value) => path.inMachine(value));
    const inProcess = threads.flatMap((thread) =>
      outline.liveAfter(thread.block).map((value) => thread.tokenOf(value)),
    );
    const promises = threads.flatMap(({ until }) => [...(until?.promises.values() ?? [])]);
    const debts = debtsOf(path, inProcess, inMachine, interest.isCued);
    this.#outline = outline;
    this.#threads = threads.map((thread, index) => {
      const [{ block, until }, owed] = [thread, present(debts[index])];
      const [live, promised] = [outline.liveAfter(block), [...(until?.promises.keys() ?? [])]];
      return { block, until: until?.block, live, promised, owed, indices: new RelativeIndices(thread, owed, outline) };
    });
    this.#speculated = interest.isCued
      ? []
      : leadingTo(path.speculated.entries, new Set([...inMachine, ...facts.outcomes.keys()]));
    const outstanding = [...debts.flat(), ...this.#speculated];
    for (const alike of groupBy(outstanding, ({ source }) => source).values())
      if (alike.length > this.backlog.length) this.backlog = alike;
    const inLedgers = outstanding.flatMap(({ operands, result }) => [...operands, result]);
    this.#tokens = [...inProcess, ...promises, ...inMachine, ...inLedgers];
    this.#facts = facts.outcomes;
    this.#misorder = path.misorder;

    const numbered = (entries: readonly Entry[]): string[] =>
      entries.map(({ source, isLost }) => `${outline.numbers.of(source)}${isLost ? "?" : ""}`);
    const places = this.#threads.map(({ block, until, promised, owed, indices }) =>
      [[block, until, ...promised].map((it) => outline.numbers.of(it)), numbered(owed), indices.shape].join(":"),
    );
    const passed = interest.isCued ? debts.flat().flatMap(({ result, isLost }) => (isLost ? [] : result)) : [];
    const assumed = [...promises, ...passed, ...interest.conditions.map((it) => path.inMachine(it))];
    const outcomes = assumed.map((token) => (token === undefined ? token : outcomeIn(facts.outcomes, token)));
    this.shape = [...places, numbered(this.#speculated), outcomes].join("|");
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
      const fact = outcomeIn(this.#facts, mine);
      const agrees = fact === outcomeIn(other.#facts, theirs);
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
    const tokensFor = (values: readonly Value[]): Map<Value, Token> =>
      new Map(values.map((value) => [value, present(next())]));
    const entryFor = (entry: Entry): Entry => {
      return { ...entry, operands: entry.operands.map(() => present(next())), result: present(next()) };
    };
    const processValues = this.#threads.map(({ live }) => tokensFor(live));
    const promises = this.#threads.map(({ promised }) => tokensFor(promised));
    const machineValues = new Map<Operand, Token | undefined>(this.interest.live.map((value) => [value, next()]));
    const threads = this.#threads.map(({ block, until, owed, indices: { indices, atoms } }, number) => {
      const entries = owed.map((entry, index) => entryFor({ ...entry, index: indices[index] }));
      const handover = until && { block: until, promises: present(promises[number]) };
      return new Thread(block, handover, processValues[number], new Ledger(entries), new Map(atoms));
    });
    const speculated = new Ledger(this.#speculated.map(entryFor));
    const mentioned = new Set(this.#tokens);
    const facts = new Facts(tested, new Map([...this.#facts].filter(([token]) => mentioned.has(token))));
    const path = new Path(this.#outline, threads, facts, machineValues, speculated);
    for (const entry of [...path.owed, ...speculated.entries]) facts.define(entry);
    path.misorder = this.#misorder;
    return path;
  }
}

/** A flag that is constant on one path agrees with one that another path has tested. */
function outcomeIn(facts: ReadonlyMap<Token, boolean>, token: Token): boolean | undefined {
  return token === 0n || token === 1n ? token === 1n : facts.get(token);
}

/**
 * For each thread, the debts that still matter. A cued machine owes them all, so that each of its instances pays for
 * the right iteration. It may also have run a computation for the sake of another path, and not kept the result.
 */
function debtsOf(
  path: Path,
  inProcess: readonly Token[],
  inMachine: readonly (Token | undefined)[],
  isCued: boolean,
): Entry[][] {
  const needed = new Set<Token | undefined>(inProcess);
  const isDue = ({ source, isLost }: Entry): boolean => (isCued ? !isLost : hasSideEffect(source));
  const [first = [], ...later] = path.threads
    .toReversed()
    .map(({ owed }) => leadingTo(owed.entries, needed, isDue))
    .reverse();
  const held = new Set([...inMachine, ...path.owed.map(({ result }) => result)]);
  const lost = isCued
    ? leadingTo(
        path.settled.entries.filter(({ result }) => !held.has(result)),
        needed,
      )
    : [];
  return [[...lost.map((entry) => ({ ...entry, isLost: true })), ...first], ...later];
}
