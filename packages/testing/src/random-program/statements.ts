/** Blocks, branches and jumps. */
import { braced, type Context, indent, type Lines } from "./context.js";
import { assignment, call, conditionWithEffect, objectAssignment, outputWrite, print } from "./effects.js";
import { condition, expression, valueOf } from "./expressions.js";
import { countedLoop, pointerWalk } from "./loops.js";
import { memoryCall } from "./memory-calls.js";

const largestCompound = 9;

export function block(context: Context, size: number): Lines {
  const { random } = context;
  const lines: Lines = [];
  for (let remaining = size; remaining > 0;) {
    const isCompound = remaining > 1 && random.chance(40);
    const nested = isCompound ? random.integer(1, Math.min(remaining, largestCompound) - 1) : 0;
    context.frame.cost += context.repeats;
    lines.push(...(isCompound ? compoundStatement(context, nested) : simpleStatement(context)));
    remaining -= 1 + nested;
  }
  return lines;
}

/** Returns the hash, or else leaves it in `residue`. */
export function leave(context: Context): Lines {
  const { result } = context.frame;
  if (result?.kind === "integer" && result.bits >= 32) return [`return hash ^ ${valueOf(context, result, 1)};`];
  return ["residue = mix(residue, hash);", result ? `return ${valueOf(context, result, 1)};` : "return;"];
}

function simpleStatement(context: Context): Lines {
  const { random } = context;
  return random.choose<Lines>([
    [20, () => assignment(context)],
    [4, () => objectAssignment(context)],
    [4, () => call(context)],
    [3, () => memoryCall(context)],
    [1, () => print(context)],
    [1, () => outputWrite(context)],
    [context.jumps.length > 0 ? 6 : 0, () => [`if ${condition(context, 1)} ${random.pick(context.jumps)}`]],
    [1, () => earlyReturn(context)],
  ]);
}

/** Seldom taken, since it skips the rest of the function and its checksum. */
function earlyReturn(context: Context): Lines {
  const mask = context.repeats > 1 ? 31 : 7;
  return braced(`if (((hash ^ ${expression(context, 1).text}) & ${mask}) == 1)`, leave(context));
}

function compoundStatement(context: Context, size: number): Lines {
  return context.random.choose<Lines>([
    [7, () => ifStatement(context, size)],
    [8, () => countedLoop(context, size, block)],
    [1, () => pointerWalk(context, size, block)],
    [size > 1 ? 3 : 0, () => switchStatement(context, size)],
    [1, () => forwardGoto(context, size)],
  ]);
}

function ifStatement(context: Context, size: number): Lines {
  const test = context.random.choose<string>([
    [6, () => condition(context, 2)],
    [1, () => conditionWithEffect(context)],
  ]);
  const elseSize = context.random.integer(0, size - 1);
  const taken = block(context, size - elseSize);
  if (elseSize === 0) return braced(`if ${test}`, taken);
  return [`if ${test} {`, ...indent(taken), ...braced("} else", block(context, elseSize))];
}

function switchStatement(context: Context, size: number): Lines {
  const { random } = context;
  const inside = { ...context, jumps: [...new Set([...context.jumps, "break;"])] };
  const armCount = random.integer(2, Math.min(size, 4));
  const defaultArm = random.integer(0, armCount); // One past the last arm stands for no default.
  const valueCount = armCount > 2 ? 8 : 4;
  const lowest = random.pick([0, 0, -2, 100]);
  const unused = Array.from({ length: valueCount }, (_, index) => lowest + index);
  const label = (): string => `case ${unused.splice(random.integer(0, unused.length - 1), 1).join("")}:`;

  const arms = Array.from({ length: armCount }, (_, arm) => [
    ...(arm === defaultArm ? ["default:"] : random.several(1, 2, label)),
    ...indent(block(inside, Math.floor((size + arm) / armCount))),
    ...indent([random.chance(65) ? "break;" : "/* falls through */"]),
  ]);
  const selector = `(int)(${expression(context, 2).text} & ${valueCount - 1})`;
  return [`switch (${lowest === 0 ? selector : `${lowest} + ${selector}`}) {`, ...arms.flat(), "}"];
}

/** Statements that may jump to their own end, from any depth. */
function forwardGoto(context: Context, size: number): Lines {
  const label = context.program.freshName("skip");
  const jump = `goto ${label};`;
  const body = block({ ...context, jumps: [...context.jumps, jump] }, size);
  const isUsed = body.some((line) => line.endsWith(jump));
  return [...(isUsed ? [] : [`if ${condition(context, 1)} ${jump}`]), ...body, `${label}:;`];
}
