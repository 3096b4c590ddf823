import { loadTarget, operationsOf, parseIr } from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { inductions } from "./inductions.js";
import { loopBounds } from "./loop-bounds.js";
import { loops } from "./loops.js";
import { memoryDependences } from "./memory-dependences.js";

/** A loop whose counter %i moves by a stride. */
function study(body, stride = 1, target = {}) {
  const module = parseIr(
    `wavestep 1
    module f(k: u8) top @f
    memory @m: [16 x i8]
    process @f
    ^entry(%k: i8):
      branch ^loop(%k, 1:i8)
    ^loop(%i: i8, %s: i8):
      ${body}
      %next: i8 = add %i, ${stride}:i8
      %more: i1 = ne %next, 0:i8
      branch ^loop(%next, ${body.includes("%t:") ? "%t" : "%k"}) if %more, ^exit
    ^exit:
      return
    end`,
    "f.ir",
  );
  const { analyse } = new AnalysisCache(loadTarget(target));
  const [loop] = analyse(loops, module.top).loops;
  const accesses = operationsOf(module).filter(({ storage }) => storage);
  return { module, analyse, loop, accesses, memory: analyse(memoryDependences, module.top) };
}

const indexAt = (name, { factor, offset, shift }, atom = "%i") => `
  %${name}1: i8 = mul ${atom}, ${factor}:i8
  %${name}2: i8 = add %${name}1, ${offset}:i8
  %${name}3: i8 = lshr %${name}2, ${shift}:i8
  %${name}: i4 = trunc %${name}3`;
const pair = (first, second, atom) =>
  `${indexAt("a", first)}${indexAt("b", second, atom)}\nstore @m, %a, %k\n%x: i8 = load @m, %b`;

describe("memory-dependences", () => {
  it("agrees with trying every value of the counter", () => {
    const form = fc.record({
      factor: fc.integer({ min: -4, max: 8 }),
      offset: fc.integer({ min: -9, max: 9 }),
      shift: fc.nat(2),
    });
    const wordOf = ({ factor, offset, shift }, counter) => (((factor * counter + offset) & 255) >> shift) & 15;
    const cases = [form, form, fc.boolean(), fc.integer({ min: -3, max: 3 }), fc.nat(5)];
    const property = fc.property(...cases, (first, other, isAlike, stride, iterations) => {
      const second = isAlike ? { ...first, offset: other.offset } : other;
      const { memory, loop, accesses } = study(pair(first, second), stride);
      const meets = Array.from({ length: 256 }).some(
        (_, i) => wordOf(first, i) === wordOf(second, i + stride * iterations),
      );
      const answer = memory.mayConflict(...accesses, iterations === 0 ? "together" : { loop, iterations });
      // It is always safe, and it is exact for indices that differ by a constant.
      if (meets || (isAlike && first.shift === 0)) expect(answer).toBe(meets);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it.each([
    ["m[i + 3] and m[i]", { factor: 1, offset: 3, shift: 0 }, { factor: 1, offset: 0, shift: 0 }, 1, 3],
    [
      "m[i] and m[i], once the index wraps",
      { factor: 1, offset: 0, shift: 0 },
      { factor: 1, offset: 0, shift: 0 },
      2,
      8,
    ],
    [
      "p[2] and p[0], for a pointer to words",
      { factor: 1, offset: 8, shift: 2 },
      { factor: 1, offset: 0, shift: 2 },
      4,
      2,
    ],
    ["m[2i] and m[2i + 1]", { factor: 2, offset: 0, shift: 0 }, { factor: 2, offset: 1, shift: 0 }, 1, undefined],
  ])("finds the distance between %s", (_, first, second, stride, distance) => {
    const { memory, loop, accesses } = study(pair(first, second), stride);
    expect(memory.distance(...accesses, loop)).toBe(distance);
  });

  it("assumes the worst of a value that is no induction", () => {
    const { memory, loop, accesses } = study(
      pair({ factor: 1, offset: 3, shift: 0 }, { factor: 1, offset: 0, shift: 0 }, "%s"),
    );
    expect(memory.distance(...accesses, loop)).toBe(1);
  });
});

it("finds the induction variables", () => {
  const { analyse, module, loop } = study("%t: i8 = mul %s, 3:i8", -2);
  expect([...analyse(inductions, module.top).get(loop)].map(([{ name }, stride]) => [name, stride])).toEqual([
    ["i", -2n],
  ]);
});

describe("loop-bounds", () => {
  const boundsOf = (body, target) => {
    const { analyse, module, loop } = study(body, 1, { extends: "unit", ...target });
    return analyse(loopBounds, module).get(loop);
  };

  it("finds a recurrence through values", () => {
    const slow = { kinds: { mul: { latency: 4 } } };
    expect(boundsOf("%u: i8 = mul %s, %s\n%t: i8 = add %u, 1:i8", slow)).toMatchObject({ length: 5, recurrence: 5 });
  });

  it("divides a recurrence through memory by its distance", () => {
    const body = `%a: i4 = trunc %i\n%b: i4 = add %a, 2:i4\n%x: i8 = load @m, %a\n%y: i8 = mul %x, %x\nstore @m, %b, %y`;
    // A load, a product of 6 cycles and a store.
    expect(boundsOf(body, { kinds: { mul: { latency: 6 } } }).recurrence).toBe((1 + 6 + 1) / 2);
  });

  it("names the busiest unit", () => {
    const body = "%x: i8 = mul %i, %i\n%y: i8 = mul %i, %k\n%z: i8 = mul %k, %k";
    expect(boundsOf(body, { units: { mul: 2, add: 1 } })).toMatchObject({ resources: 1.5, busiest: { name: "mul" } });
  });
});
