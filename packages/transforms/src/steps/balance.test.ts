import { parseIr } from "@wavestep/ir";
import { simulate } from "@wavestep/simulator";
import { expect, it } from "vitest";
import { balanceChains } from "./balance.js";

const names = Array.from({ length: 8 }, (_, index) => `c${index}`);
const allInputs = Array.from({ length: 256 }, (_, bits) =>
  Object.fromEntries(names.map((name, index) => [name, BigInt((bits >> index) & 1)])),
);

function chain(width, link, seed) {
  const links = names.map(
    (name, index) => `%v${index}: i${width} = ${link(name, index ? `%v${index - 1}` : seed, index)}`,
  );
  return parseIr(
    `wavestep 1
    module f(${names.map((name) => `${name}: u1`).join(", ")}) -> u${width} top @f
    process @f -> i${width}
    ^entry(${names.map((name) => `%${name}: i1`).join(", ")}):
      ${links.join("\n")}
      return %v7
    end`,
    "chain.ir",
  );
}

function depthOf({ blocks: [{ operations, terminator }] }, opcode) {
  const depths = new Map();
  for (const { result, operands, ...operation } of operations) {
    const deepest = Math.max(0, ...operands.map((it) => depths.get(it) ?? 0));
    depths.set(result, deepest + Number(operation.opcode === opcode));
  }
  return depths.get(terminator.value);
}

// Eight conditions need three levels of gates, and nine values four levels of selections.
it.each([
  ["or", 1, (name, rest) => `or %${name}, ${rest}`, (call) => BigInt(names.some((name) => call[name])), 3],
  [
    "select",
    4,
    (name, rest, index) => `select %${name}, ${index + 1}:i4, ${rest}`,
    (call) => BigInt(names.findLastIndex((name) => call[name]) + 1),
    4,
  ],
])("makes a tree of a chain of eight, for %s", (opcode, width, link, expected, depth) => {
  const module = chain(width, link, opcode === "or" ? "%c0" : "0:i4");
  expect(depthOf(module.top, opcode)).toBe(8);
  balanceChains(module.top);
  expect(depthOf(module.top, opcode)).toBe(depth);
  expect(simulate(module, allInputs).map(({ result }) => result)).toEqual(allInputs.map(expected));
});
