import { present, type Controller, type ControlState, type Operand } from "@wavestep/ir";
import { choicesOf, codesOf } from "../hierarchy.js";
import { indent, remark } from "../layout.js";
import type { Names } from "../names.js";
import { literal, range } from "./names.js";
import { clocked } from "./processes.js";
import type { Scope } from "./scope.js";

const labelOf = (state: ControlState | undefined, names: Names): string => names.of(present(state), "S_");

/** A one-hot state's label is the number of its bit. Any other's is its code. */
export function declareController(cell: Controller, used: ReadonlySet<Operand>, scope: Scope): string[] {
  const [{ names }, codes, isOneHot] = [scope, [...codesOf(cell)], isBitwise(cell)];
  const [name, width] = [names.of(cell), present(codes[0])[1].length];
  const labels = codes.map(([state, code], bit) => {
    const label = isOneHot
      ? `${labelOf(state, names)} = ${bit}`
      : `${range(width)}${labelOf(state, names)} = ${width}'b${code}`;
    return `localparam ${label};${remark("//", state)}`;
  });
  const test = (state: ControlState): string =>
    isOneHot ? `${name}[${labelOf(state, names)}]` : `${name} == ${labelOf(state, names)}`;
  return [
    ...labels,
    `(* fsm_encoding = "none" *) reg ${range(width)}${name} = ${firstCode(cell, names)};`,
    ...cell.states.filter(({ output }) => used.has(output)).map((state) => scope.wire(state.output, test(state))),
  ];
}

export function controllerProcess(cell: Controller, names: Names): string[] {
  const name = names.of(cell);
  const bitOf = (state: ControlState): string => `${name}[${labelOf(state, names)}]`;
  const arms = cell.states.flatMap((state) => {
    const choices = choicesOf(state).map(({ condition, target }, index) => {
      const entry = isBitwise(cell) ? `${bitOf(target)} <= 1'b1;` : `${name} <= ${labelOf(target, names)};`;
      return `${index > 0 ? "else " : ""}${condition ? `if (${names.net(condition)}) ` : ""}${entry}`;
    });
    const head = isBitwise(cell) ? `if (${bitOf(state)})` : `${labelOf(state, names)}:`;
    return choices.length > 1 ? [`${head} begin`, ...indent(choices), "end"] : [`${head} ${choices[0]}`];
  });
  const reset = `${name} <= ${firstCode(cell, names)};`;
  const running = isBitwise(cell)
    ? ["begin", ...indent([`${name} <= ${literal(0n, cell.states.length)};`, ...arms]), "end"]
    : [`case (${name})`, ...indent([...arms, `default: ${reset}`]), "endcase"];
  return clocked(names, running, { clock: cell.clock, reset });
}

function isBitwise({ encoding, states }: Controller): boolean {
  return encoding === "one-hot" && states.length > 1;
}

function firstCode(cell: Controller, names: Names): string {
  return isBitwise(cell) ? literal(1n, cell.states.length) : labelOf(cell.states[0], names);
}
