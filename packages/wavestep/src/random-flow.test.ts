import fc from "fast-check";
import { it } from "vitest";
import { configure, parseIr, synthesise } from "./index.js";

/** A block's choices: its operation, its operands, and two conditional edges before its last. */
const blocks = fc.array(fc.array(fc.nat(999), { minLength: 16, maxLength: 16 }), {
  minLength: 1,
  maxLength: 8,
  size: "max",
});

/** Mostly empty blocks that test the same few conditions, and pass on constants and each other's parameters. */
function processOf(choices) {
  const lines = choices.flatMap((numbers, index) => {
    const pick = (items) => items[numbers.pop() % items.length];
    const operations = [
      `%r${index}: i8 = sub %x${index}, %a`,
      `%r${index}: i8 = mul %x${index}, %y${index}`,
      `print "%u ", %y${index}`,
    ];
    const operation = pick([...operations, "", "", "", ""]);
    const values = ["%a", "7:i8", `%x${index}`, `%y${index}`, ...(operation.startsWith("%") ? [`%r${index}`] : [])];
    const conditions = ["%c", "%c", "%d", `%p${index}`, "0:i1", "1:i1"];
    const edge = () =>
      `^b${Math.min(choices.length, index + pick([1, 1, 2]))}(${pick(values)}, ${pick(values)}, ${pick(conditions)})`;
    const edges = [`${edge()} if ${pick(conditions)}`, `${edge()} if ${pick(conditions)}`, edge()].slice(
      pick([0, 1, 1, 2]),
    );
    return [`^b${index}(%x${index}: i8, %y${index}: i8, %p${index}: i1):`, operation, `branch ${edges.join(", ")}`];
  });
  return `wavestep 1
    module f(a: u8, c: u1, d: u1) -> u8 top @f
    process @f -> i8
    ^entry(%a: i8, %c: i1, %d: i1):
      branch ^loop(%a, 1:i8, %d, 2:i2)
    ^loop(%u: i8, %v: i8, %w: i1, %rounds: i2):
      branch ^b0(%u, %v, %w)
    ${lines.join("\n")}
    ^b${choices.length}(%x: i8, %y: i8, %p: i1):
      %result: i8 = sub %x, %y
      %left: i2 = sub %rounds, 1:i2
      %more: i1 = ne %left, 0:i2
      branch ^loop(%y, %x, %p, %left) if %more, ^exit
    ^exit:
      return %result
    end`;
}

const calls = [0n, 1n].flatMap((c) => [0n, 1n].map((d) => ({ a: 5n, c, d })));

const scheduledBy = (pass) => ({ version: 1, passes: [pass, "first-fit-binder", "verilog"] });

it.each([
  ["default", 300],
  [scheduledBy("list"), 300],
  [scheduledBy("segment-based"), 100],
  [scheduledBy("wavesched"), 100],
  [scheduledBy({ pass: "wavesched", lookahead: 1, threshold: 1, controlChaining: false }), 100],
])("correlated branches keep their behaviour through %j", async (pipeline, numRuns) => {
  const configuration = await configure({ pipeline });
  const property = fc.asyncProperty(blocks, async (choices) => {
    await synthesise(parseIr(processOf(choices.map((numbers) => [...numbers])), "f.ir"), configuration, {
      checkEach: { calls },
    });
  });
  await fc.assert(property, { seed: 1, numRuns });
});
