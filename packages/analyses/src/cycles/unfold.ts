import {
  evaluatorFor,
  firstStateOf,
  getOrInsert,
  isComputation,
  isConstant,
  sourcesAcross,
  type Guard,
  type Literal,
  type Machine,
  type Operand,
  type Operation,
  type Process,
  type State,
  type Term,
  type Transition,
  type Value,
} from "@wavestep/ir";

/** A state, entered with some of its values known. */
export interface Visit {
  readonly state: State;
  readonly known: ReadonlyMap<Value, bigint>;
  /** They exclude each other, and one is always taken. */
  readonly ways: Way[];
}

export interface Way {
  /** The outcomes of the conditions that were not known. */
  readonly tests: Term;
  readonly callee: Process | undefined;
  readonly transition: Transition;
  /** A return has none. */
  readonly to: Visit | undefined;
}

type Known = Map<Operand, bigint | undefined>;

interface Branch {
  readonly tests: Term;
  readonly known: Known;
}

/**
 * Runs a machine on what can be known without its inputs: constants, and the outcomes that it has already tested. So a
 * counted loop unrolls, and a condition that is tested twice agrees with itself. `trackedIn` gives the values that are
 * remembered into a state. It stops at `budget` visits, and then the last ones have no ways.
 */
export function unfold(machine: Machine, trackedIn: (state: State) => readonly Value[], budget = Infinity): Visit[] {
  const visits: Visit[] = [{ state: firstStateOf(machine), known: new Map(), ways: [] }];
  const byState = new Map<State, Map<string, Visit>>();
  const visitAfter = (transition: Transition, before: Known): Visit | undefined => {
    if (transition.kind === "return") return undefined;
    const [state, sourceOf] = [transition.target, sourcesAcross(transition)];
    const contents = trackedIn(state).map((value) => ({ value, bits: bitsOf(sourceOf(value), before) }));
    const alike = getOrInsert(byState, state, () => new Map<string, Visit>());
    return getOrInsert(alike, contents.map(({ bits }) => bits).join(), () => {
      const known = new Map(
        contents.flatMap(({ value, bits }) => (bits === undefined ? [] : [[value, bits] as const])),
      );
      const visit = { state, known, ways: [] };
      visits.push(visit);
      return visit;
    });
  };

  for (const { state, known: inherited, ways } of visits) {
    if (visits.length > budget) break;
    const known: Known = new Map(inherited);
    for (const { operation } of state.instances)
      if (operation.result) known.set(operation.result, resultOf(operation, known));
    const calls = state.instances.flatMap(({ operation, guard }) =>
      operation.opcode === "call" ? [{ guard, callee: operation.callee }] : [],
    );
    for (const [call, branch] of firstHolding(calls, { tests: [], known })) {
      for (const [transition, { tests, known: after }] of firstHolding(state.transitions, branch)) {
        if (transition) ways.push({ tests, callee: call?.callee, transition, to: visitAfter(transition, after) });
      }
    }
  }
  return visits;
}

function bitsOf(operand: Operand, known: Known): bigint | undefined {
  return isConstant(operand) ? operand.bits : known.get(operand);
}

function resultOf(operation: Operation, known: Known): bigint | undefined {
  const operands = operation.operands.map((operand) => bitsOf(operand, known));
  if (operation.opcode === "merge") {
    const verdicts = operation.guards.map((guard) => judge(guard, known));
    const index = verdicts.findIndex((verdict) => verdict !== false);
    return typeof verdicts[index] === "object" ? undefined : operands.at(index);
  }
  if (!isComputation(operation) || !operands.every((bits) => bits !== undefined)) return undefined;
  return evaluatorFor(operation.opcode, operation.result.width, operation.operands)(...operands);
}

/** Whether a guard holds, or else a literal on which that depends. */
function judge(guard: Guard, known: Known): boolean | Literal {
  const terms = guard.filter((term) =>
    term.every(({ condition, holds }) => bitsOf(condition, known) !== (holds ? 0n : 1n)),
  );
  const opens = terms.map((term) => term.find(({ condition }) => bitsOf(condition, known) === undefined));
  return opens.includes(undefined) || (opens[0] ?? false);
}

/** For each outcome of the open conditions, the first choice whose guard holds, if any does. */
function firstHolding<Choice extends { readonly guard: Guard }>(
  choices: readonly Choice[],
  start: Branch,
): [Choice | undefined, Branch][] {
  const outcomes: [Choice | undefined, Branch][] = [];
  const pending = [{ index: 0, branch: start }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { index, branch } = next;
    const verdict = choices[index] ? judge(choices[index].guard, branch.known) : true;
    if (verdict === true) outcomes.push([choices[index], branch]);
    else if (verdict === false) pending.push({ index: index + 1, branch });
    else
      pending.push(
        ...[!verdict.holds, verdict.holds].map((holds) => ({ index, branch: assuming(branch, { ...verdict, holds }) })),
      );
  }
  return outcomes;
}

function assuming({ tests, known }: Branch, literal: Literal): Branch {
  return { tests: [...tests, literal], known: new Map(known).set(literal.condition, literal.holds ? 1n : 0n) };
}
