import { evaluatorFor, present, type Logic } from "@wavestep/ir";
import { high, low, Wire, wordWidth } from "./wire.js";
import { choose, wordEvaluatorFor, type WordEvaluator } from "./word-evaluators.js";

/** One assignment of a cycle. All have one shape, so that the loop over them is as quick as generated code. */
export class Step {
  constructor(
    readonly target: Wire,
    readonly evaluate: WordEvaluator,
    readonly a = low,
    readonly b = low,
    readonly c = low,
  ) {}
}

export function runSteps(steps: readonly Step[]): void {
  for (const { target, evaluate, a, b, c } of steps) target.word = evaluate(a.word, b.word, c.word);
}

/** The target of steps that only have effects. */
export const nowhere = new Wire(1, "computed");

export function effect(enable: Wire, act: () => void): Step {
  const evaluate = (isEnabled: number): number => {
    if (isEnabled === 1) act();
    return 0;
  };
  return new Step(nowhere, evaluate, enable);
}

/** While `enable` is 1, the target takes the data. */
export function assignment(target: Wire, enable: Wire, data: Wire): Step {
  return target.isWide
    ? effect(enable, () => (target.bits = data.bits))
    : new Step(target, choose, enable, data, target);
}

const withArm: WordEvaluator = (select, data, others) => (select === 1 ? data | others : others);

/** Adds an arm to the others of a multiplexer. They are ORed, as in the hardware, so a fault that selects two shows. */
export function arm(target: Wire, select: Wire, data: Wire, others: Wire): Step {
  if (!target.isWide) return new Step(target, withArm, select, data, others);
  return effect(high, () => (target.bits = select.word === 1 ? data.bits | others.bits : others.bits));
}

/** Adds the steps by which the target takes what a cell makes of the inputs. */
export function addLogic(steps: Step[], cell: Logic, target: Wire, inputs: readonly Wire[]): void {
  const { opcode, output, operands } = cell;
  const from = present(operands.at(-1)).width;
  if (Math.max(output.width, from) > wordWidth) return void steps.push(wideLogic(cell, target, inputs));
  const evaluate = wordEvaluatorFor(opcode, output.width, from);
  if (opcode !== "match") return void steps.push(new Step(target, evaluate, inputs[0], inputs[1], inputs[2]));
  for (let index = 1; index < inputs.length; index++)
    steps.push(new Step(target, evaluate, inputs[0], inputs[index], index > 1 ? target : low));
}

function wideLogic({ opcode, output, operands }: Logic, target: Wire, inputs: readonly Wire[]): Step {
  const [evaluate, [a = low, b = low]] = [evaluatorFor(opcode, output.width, operands), inputs];
  if (inputs.length === 1) return effect(high, () => (target.bits = evaluate(a.bits)));
  if (inputs.length === 2) return effect(high, () => (target.bits = evaluate(a.bits, b.bits)));
  return effect(high, () => (target.bits = evaluate(...inputs.map(({ bits }) => bits))));
}
