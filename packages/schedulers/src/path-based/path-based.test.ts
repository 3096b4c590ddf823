import fc from "fast-check";
import { expect, it } from "vitest";
import { asWritten, program, run, testDesign } from "../../test/designs.js";
import { cliquesOf } from "./intervals.js";

const scheduler = "path-based";

it("covers intervals with as few cuts as any set of places can", () => {
  const interval = fc
    .tuple(fc.nat(7), fc.nat(7))
    .map((ends) => ({ first: Math.min(...ends), last: Math.max(...ends) }));
  const property = fc.property(fc.array(interval, { maxLength: 8 }), (intervals) => {
    const meets = (places) =>
      intervals.every(({ first, last }) => places.some((place) => first <= place && place <= last));
    const sets = Array.from({ length: 256 }, (_, bits) =>
      [0, 1, 2, 3, 4, 5, 6, 7].filter((place) => (bits >> place) & 1),
    );
    const cliques = cliquesOf(intervals);
    expect(cliques).toHaveLength(Math.min(...sets.filter(meets).map(({ length }) => length)));
    expect([meets(cliques.map(({ first }) => first)), meets(cliques.map(({ last }) => last))]).toEqual([true, true]);
  });
  fc.assert(property, { seed: 1 });
});

/** Each letter is an operation on its own unit: a for add, s for sub and x for xor. None reads another's result. */
function diamonds(parts) {
  let count = 0;
  const opcodes = { a: "add", s: "sub", x: "xor" };
  const lines = (letters) => [...letters].map((it) => `%t${++count}: i8 = ${opcodes[it]} %n, ${count}:i8`).join("\n");
  const [first, p, notP, middle, q, notQ, last] = parts.map(lines);
  return `module f(n: u8, p: u1, q: u1) top @f
    process @f
    ^entry(%n: i8, %p: i1, %q: i1):\n${first}\nbranch ^p if %p, ^notP
    ^p:\n${p}\nbranch ^middle
    ^notP:\n${notP}\nbranch ^middle
    ^middle:\n${middle}\nbranch ^q if %q, ^notQ
    ^q:\n${q}\nbranch ^last
    ^notQ:\n${notQ}\nbranch ^last
    ^last:\n${last}\nreturn
    end`;
}

const oneOfEach = { extends: "unit", units: { add: 1, sub: 1, logic: 1 } };
const calls = [1n, 0n].flatMap((p) => [1n, 0n].map((q) => ({ n: 3n, p, q })));

it("runs each path in as few states as that path alone would need", async () => {
  const fewest = (letters) => {
    const states = [""];
    for (const letter of letters) states.push(states.at(-1).includes(letter) ? letter : states.pop() + letter);
    return states.length;
  };
  const part = fc.array(fc.constantFrom("a", "s", "x"), { maxLength: 3 }).map((letters) => letters.join(""));
  const property = fc.asyncProperty(fc.array(part, { minLength: 7, maxLength: 7 }), async (parts) => {
    const { cycles } = await run(await program(diamonds(parts), ...calls), asWritten(scheduler, oneOfEach));
    expect(cycles).toEqual(
      calls.map(({ p, q }) => fewest(parts[0] + parts[p ? 1 : 2] + parts[3] + parts[q ? 4 : 5] + parts[6])),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it("moves a cut to where it serves several paths", async () => {
  // After an addition, one path must be cut by the second of x a s. After a subtraction, the other must by the third.
  const design = await program(diamonds(["", "a", "s", "xas", "", "", ""]), ...calls);
  const [merged, apart] = [
    await run(design, asWritten(scheduler, oneOfEach)),
    await run(design, asWritten("loop-directed", oneOfEach)),
  ];
  expect([merged.report.states, apart.report.states]).toEqual([2, 3]);
  expect(merged.cycles).toEqual(apart.cycles);
});

it("drops the false paths of jian", async () => {
  const { notes } = await run(await testDesign("jian"), { scheduler });
  expect(notes).toEqual(["jian has 7 paths, of which 3 are false"]);
});

it("places cuts past its limit, and says where", async () => {
  const tests = Array.from({ length: 6 }, (_, bit) => `if (a >> ${bit} & 1) s ^= b << ${bit};`);
  const design = await program(`int f(int a, int b) { int s = 0;\n${tests.join("\n")}\nreturn s; }`, { a: 45n, b: 5n });
  const { notes, cycles } = await run(design, { scheduler, schedulerOptions: { paths: 8 } });
  expect(notes).toEqual([
    "f has 16 paths, of which 0 are false",
    "to keep within its limit on paths, f is cut at line 5",
  ]);
  expect(cycles).toEqual([2]);
});
