import {
  circuitOf,
  constant,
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
import { high, low, type Wiring } from "../wiring.js";
import { buildDivider } from "./divider.js";
import { buildMultiplier } from "./multiplier.js";
import { anyIssued, anySelected, delayed, deliver, type Issue } from "./issue.js";

const widthOf = ({ operands }: Issue): number => present(operands[0]).width;

function opcodeOf({ operation }: Issue): Opcode {
  const { opcode } = present(isComputation(operation) ? operation : undefined, "a computation");
  return opcode === "offset" ? "add" : opcode;
}

/**
 * A functional unit: a multiplexer for each operand, and behind them a circuit for each function that it is used for.
 * Gives the cycles of those that are multi-cycle paths, by the parts that hold them.
 */
export function buildUnit(wiring: Wiring, name: string, issues: readonly Issue[]): Map<string, number> {
  const width = maximum(issues, widthOf);
  const inputs = ["a", "b"].map((side, index) => {
    const arms = issues.map((issue) => {
      const opcode = opcodeOf(issue);
      const isSigned = opcodes[opcode].signed && !(isShift(opcode) && index === 1);
      return { select: issue.select, data: wiring.resize(present(issue.operands[index]), width, isSigned) };
    });
    return wiring.choose(arms, width, `${name}.${side}`);
  });

  const circuits = groupBy(issues, (issue) => {
    const { structure, latency, isBuffered } = issue.timing;
    return `${structure === "iterative" && isDivision(opcodeOf(issue)) ? "div" : circuitOf(opcodeOf(issue))} ${structure} ${latency} ${isBuffered}`;
  });
  const multiCycleParts = new Map<string, number>();
  for (const [index, users] of [...circuits.values()].entries()) {
    const { structure, latency } = present(users[0]).timing;
    const part = structure === "multi-cycle" && latency > 1 ? `${name}.path${index}` : undefined;
    if (part) multiCycleParts.set(part, latency);
    const [a = low, b = low] = inputs.map((input) => wiring.resize(input, maximum(users, widthOf)));
    wiring.within({ purpose: { unit: name } }, () =>
      structure === "iterative"
        ? buildDivider(wiring, name, users, a, b)
        : buildCircuit(wiring, name, users, [a, b], part),
    );
  }
  return multiCycleParts;
}

/** A multi-cycle path gets a part of its own, so that logic synthesis does not take its delay for the clock's. */
function buildCircuit(
  wiring: Wiring,
  unit: string,
  issues: readonly Issue[],
  inputs: Pair,
  part: string | undefined,
): void {
  const { opcode, operands, lowBit } = commonForm(wiring, unit, issues, inputs);
  const name = `${unit}.${opcode}`;
  const compute = (given: Operand[]): Operand => {
    const whole =
      opcode === "ne" ? wiring.not(wiring.compute("eq", given, name), name) : wiring.compute(opcode, given, name);
    return lowBit === undefined ? whole : wiring.extract(whole, lowBit, inputs[0].width, name);
  };
  const { structure, latency, slices } = present(issues[0]).timing;
  if (opcode === "mul" && slices && latency > 1 && structure === "pipeline")
    return buildMultiplier(wiring, name, issues, operands, slices);
  if (structure === "pipeline") return deliver(wiring, issues, delayed(wiring, issues, compute(operands), 0, name));
  const start = anyIssued(wiring, issues, `${name}.start`);
  const hold = (operand: Operand): Operand => wiring.sample(start, operand, `${name}.operand`);
  deliver(
    wiring,
    issues,
    wiring.within({ part }, () => compute(operands.map(hold))),
  );
}

type Pair = [Operand, Operand];

/** One operation that does the work of all the issues. If it is wider, their results start at `lowBit`. */
function commonForm(
  wiring: Wiring,
  unit: string,
  issues: readonly Issue[],
  [a, b]: Pair,
): { opcode: Opcode; operands: Pair; lowBit?: number } {
  const [opcode = "add", another] = new Set(issues.map(opcodeOf));
  if (!another) return { opcode, operands: [a, b] };
  const mode = (pattern: RegExp, name: string): Operand =>
    anySelected(
      wiring,
      issues.filter((issue) => pattern.test(opcodeOf(issue))),
      `${unit}.${name}`,
    );
  const [nameA, nameB, { width }] = [`${unit}.a`, `${unit}.b`, a];
  if (circuitOf(opcode) === "add") {
    // The bits below the operands bring the carry in.
    const subtracts = mode(/sub/, "subtracts");
    const inverted = wiring.compute("xor", [b, wiring.resize(subtracts, width, true, nameB)], nameB);
    return {
      opcode: "add",
      operands: [wiring.join([high, a], nameA), wiring.join([subtracts, inverted], nameB)],
      lowBit: 1,
    };
  }
  if (circuitOf(opcode) === "lshr") {
    const fill = wiring.both(mode(/ashr/, "signed"), wiring.signBit(a, nameA), `${unit}.fill`);
    return { opcode: "ashr", operands: [wiring.join([a, fill], nameA), wiring.resize(b, width + 1)], lowBit: 0 };
  }
  // Inverting the signs turns the signed order into the unsigned, and a bit below the operands breaks a tie.
  const signs = wiring.select(
    mode(/^s/, "signed"),
    constant(1n << BigInt(width - 1), width),
    constant(0, width),
    `${unit}.signs`,
  );
  const ordered = (operand: Operand, tie: Operand, name: string): Operand =>
    wiring.join([tie, wiring.compute("xor", [operand, signs], name)], name);
  return { opcode: "ult", operands: [ordered(a, low, nameA), ordered(b, mode(/le/, "or_equal"), nameB)] };
}
