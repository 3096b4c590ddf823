import { operationsOf, parseIr } from "@wavestep/ir";
import { expect } from "vitest";
import { configure, runPipeline } from "wavestep";

export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Every call of a module whose arguments have these widths. */
export function everyCall(widths) {
  const extend = (calls, [name, width]) =>
    calls.flatMap((call) => range(2 ** width).map((it) => ({ ...call, [name]: BigInt(it) })));
  return Object.entries(widths).reduce(extend, [{}]);
}

/** A module of one block, with arguments of these widths, that runs some lines and then prints each `[width, operation]`. */
export function printing(widths, operations, setup = "") {
  const names = Object.entries(widths);
  const lines = operations.map(([width, text], index) => `%r${index}: i${width} = ${text}\nprint "%u\\n", %r${index}`);
  return `module f(${names.map(([name, width]) => `${name}: u${width}`).join()}) top @f
    process @f\n^entry(${names.map(([name, width]) => `%${name}: i${width}`).join()}):\n${setup}\n${lines.join("\n")}\nreturn\nend`;
}

/** Runs passes on a module's text. Each must keep the outcome of the calls. Gives the operations that are left, but for prints. */
export async function transform(text, passes, calls, target) {
  expect(calls.length).toBeGreaterThan(0);
  const module = parseIr(`wavestep 1\n${text}`, "f.ir");
  const { pipeline, registry } = await configure({ pipeline: { version: 1, passes }, target });
  await runPipeline(module, pipeline, registry, { checkEach: { calls } });
  return operationsOf(module).filter(({ opcode }) => opcode !== "print");
}

export const opcodesOf = (operations) => operations.map(({ opcode }) => opcode);
