import {
  groupBy,
  isComputation,
  isDivision,
  isShift,
  maximum,
  opcodes,
  present,
  type Opcode,
  type Operand,
} from "@wavestep/ir";
import { buildDivider } from "./divider.js";
import { anyIssued, delayed, deliver, type Issue } from "./issue.js";
import type { Wiring } from "./wiring.js";

const widthOf = ({ operands }: Issue): number => present(operands[0]).width;

function opcodeOf({ operation }: Issue): Opcode {
  const { opcode } = present(isComputation(operation) ? operation : undefined, "a computation");
  return opcode === "offset" ? "add" : opcode;
}

/**
 * A functional unit: a multiplexer for each operand, and behind them the logic of each function that it is used for.
 */
export function buildUnit(wiring: Wiring, name: string, issues: readonly Issue[]): void {
  const width = maximum(issues, widthOf);
  const inputs = ["a", "b"].map((side, index) => {
    const arms = issues.map((issue) => {
      const opcode = opcodeOf(issue);
      const isSigned = opcodes[opcode].signed && !(isShift(opcode) && index === 1);
      return { select: issue.select, data: wiring.resize(present(issue.operands[index]), width, isSigned) };
    });
    return wiring.choose(arms, width, `${name}.${side}`);
  });

  const functions = groupBy(issues, (issue) => {
    const { structure, latency } = issue.timing;
    return `${structure === "iterative" && isDivision(opcodeOf(issue)) ? "div" : opcodeOf(issue)} ${structure} ${latency}`;
  });
  for (const users of functions.values()) {
    const operands = inputs.map((input) => wiring.resize(input, maximum(users, widthOf)));
    buildFunction(wiring, name, users, operands);
  }
}

function buildFunction(wiring: Wiring, unitName: string, issues: readonly Issue[], operands: Operand[]): void {
  const first = present(issues[0]);
  const name = `${unitName}.${opcodeOf(first)}`;
  switch (first.timing.structure) {
    case "pipeline":
      return deliver(wiring, issues, delayed(wiring, issues, wiring.compute(opcodeOf(first), operands, name), 0, name));
    case "multi-cycle": {
      const start = anyIssued(wiring, issues, `${name}.start`);
      const held = operands.map((operand) => wiring.sample(start, operand, `${name}.operand`));
      return deliver(wiring, issues, wiring.compute(opcodeOf(first), held, name));
    }
    case "iterative":
      return buildDivider(wiring, unitName, issues, present(operands[0]), present(operands[1]));
  }
}
