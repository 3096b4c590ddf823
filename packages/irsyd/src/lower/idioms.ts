import { present, zip } from "@wavestep/ir";
import {
  expressionsOf,
  numberIn,
  operandsIf,
  statementsOf,
  variableIn,
  type Edge,
  type Expression,
  type Module,
  type Node,
  type Process,
  type Statement,
  type Variable,
} from "../check/program.js";
import { isAggregate, sameType } from "../check/types.js";

// The IR's signals and threads are plain IRSYD processes of these shapes. No attribute says so.

function only({ event }: Edge): Expression | undefined {
  return event?.conditions.length === 1 ? event.conditions[0] : undefined;
}

const isIdle = (it: Expression | undefined): boolean => it?.kind === "operation" && it.operator === "idle";
const wayOut = (node: Node | undefined): Edge | undefined => (node?.edges.length === 1 ? node.edges[0] : undefined);

/** A process that, once all others have stalled after a clock edge, copies each signal's next value to it. */
export function updatesIn(
  { nodes }: Process,
  clock: Variable,
): (readonly [now: Variable, next: Variable])[] | undefined {
  const [entry, update, pause] = nodes;
  const [first, second, third] = nodes.map(wayOut);
  if (nodes.length !== 3 || !entry || update?.kind !== "op" || pause?.kind !== "op" || !first || !second || !third)
    return undefined;
  const isTimed = isIdle(only(first)) && variableIn(only(second)) === clock && isIdle(only(third));
  const pairs = update.statements.flatMap(({ target, value }) => {
    const [now, next] = [variableIn(target), variableIn(operandsIf(value, "convert")[0] ?? value)];
    return now && next && sameType(now.type, next.type) ? [[now, next] as const] : [];
  });
  const isWhole = pairs.length === update.statements.length && pause.statements.length === 0 && third.target === update;
  return isTimed && isWhole ? pairs : undefined;
}

/** A process that runs one node each time the same event is true. */
function reactionOf({
  nodes,
}: Process): { conditions: readonly Expression[]; statements: readonly Statement[] } | undefined {
  const [first, again] = nodes.map(wayOut);
  if (nodes.length !== 2 || !first?.event || again?.target !== first.target || again.event?.text !== first.event.text)
    return undefined;
  return { conditions: first.event.conditions, statements: statementsOf(first.target) };
}

export interface Clearing {
  readonly input: Variable;
  readonly level: bigint;
  readonly targets: readonly (Variable | undefined)[];
  readonly value: bigint;
}

/** A process that gives a signal and its next value a constant, whenever an input is at a level and the signal differs. */
export function clearingIn(process: Process): Clearing | undefined {
  const { conditions = [], statements = [] } = reactionOf(process) ?? {};
  const [[pin, level], [signal, wanted]] = [operandsIf(conditions[0], "="), operandsIf(conditions[1], "/=")];
  const [input, active, value] = [variableIn(pin), numberIn(level), numberIn(wanted)];
  const targets = statements.map(({ target }) => variableIn(target));
  const isWhole = conditions.length === 2 && targets.length === 2 && targets[0] === variableIn(signal);
  if (!isWhole || !input || active === undefined || value === undefined) return undefined;
  return statements.every((it) => numberIn(it.value) === value) ? { input, level: active, targets, value } : undefined;
}

/** A process that does its work whenever a flag is raised, and lowers the flag last. */
export function serviceIn(process: Process): { flag: Variable; work: readonly Statement[] } | undefined {
  const { conditions = [], statements = [] } = reactionOf(process) ?? {};
  const [flag, last] = [variableIn(conditions[0]), statements.at(-1)];
  const isFlag = conditions.length === 1 && flag?.kind === "shvar" && numberIn(flag.initial) === 0n;
  const isLowered = variableIn(last?.target) === flag && numberIn(last?.value) === 0n && process.variables.length === 0;
  return isFlag && isLowered ? { flag, work: statements.slice(0, -1) } : undefined;
}

const effects = new Set(["wr", "wrs", "put", "new", "del", "snd", "rcv", "bfsz", "idle"]);

export function hasEffect(expression: Expression): boolean {
  return expression.kind === "call" || (expression.kind === "operation" && effects.has(expression.operator));
}

/** Whether a function only chooses between two values, and so is a multiplexer rather than a branch. */
export function isChoice(module: Module): boolean {
  const { nodes, variables } = present(module.processes[0]);
  const isOwn = ({ target }: Statement): boolean => variables.some((it) => it === variableIn(target));
  const isPlain = (node: Node, place: number): boolean =>
    /^(entry|op|cnd|exit)$/.test(node.kind) &&
    node.edges.every(({ event, target }) => !event && nodes.indexOf(target) > place) &&
    statementsOf(node).every(isOwn) &&
    !expressionsOf(node).some(hasEffect);
  const isScalar = [...module.variables, ...variables].every(({ type }) => !isAggregate(type));
  const isSmall = nodes.length <= 6 && nodes.flatMap(statementsOf).length <= 3;
  return isScalar && isSmall && nodes.every(isPlain);
}

/** The operands of a `match`: a name, and all that a disjunction of equalities compares it with. */
export function casesOf(expression: Expression): Expression[] | undefined {
  const equalities = (it: Expression): (readonly Expression[])[] =>
    operandsIf(it, "|").length > 0 ? operandsIf(it, "|").flatMap(equalities) : [operandsIf(it, "=")];
  const pairs = equalities(expression);
  const [subject] = pairs[0] ?? [];
  const cases = pairs.flatMap(([, value]) => value ?? []);
  if (!subject || !variableIn(subject) || isAggregate(subject.type) || cases.length !== pairs.length) return undefined;
  const isUniform = zip(pairs, cases).every(
    ([[left], value]) => variableIn(left) === variableIn(subject) && sameType(value.type, subject.type),
  );
  return isUniform ? [subject, ...cases] : undefined;
}
