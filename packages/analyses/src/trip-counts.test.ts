import { evaluatorFor, loadTarget, parseIr } from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import { expect, it } from "vitest";
import { tripCounts } from "./trip-counts.js";

const target = loadTarget();

function tripsOf(width, start, step, test, edges = "^loop(%next) if %c, ^end") {
  const { top } = parseIr(
    `wavestep 1\nmodule f(s: u1) top @f\nprocess @f\n^entry(%s: i1):\nbranch ^loop(${start}:i${width})\n^loop(%i: i${width}):
    %next: i${width} = ${step}\n%c: i1 = ${test}\nbranch ${edges}\n^end:\nreturn\nend`,
    "f.ir",
  );
  return [...new AnalysisCache(target).analyse(tripCounts, top).values()][0];
}

it.each(["eq", "ne", "ult", "ule", "slt", "sle"])(
  "every 4-bit loop that %s ends has the count that running it gives",
  (opcode) => {
    const compare = evaluatorFor(opcode, 1, [{ width: 4 }]);
    for (let cases = 0n; cases < 512n; cases++) {
      const [stride, bound, swaps, start] = [
        cases & 15n,
        (cases >> 4n) & 15n,
        cases >> 8n,
        (cases * 7n + (cases >> 4n)) & 15n,
      ];
      const values = Array.from({ length: 17 }, (_, trip) => (start + BigInt(trip) * stride) & 15n);
      const last = values.findIndex((value) => (swaps ? compare(bound, value) : compare(value, bound)) === 0n);
      const test = swaps ? `${opcode} ${bound}:i4, %i` : `${opcode} %i, ${bound}:i4`;
      expect(tripsOf(4, start, `add %i, ${stride}:i4`, test)?.count).toBe(last < 0 ? undefined : BigInt(last + 1));
    }
  },
);

it("a long loop is counted without running it", () => {
  expect(tripsOf(64, 0, "add %i, 3:i64", "slt %next, 3000000000000:i64")).toMatchObject({
    count: 10n ** 12n,
    isExact: true,
  });
});

it("a loop that shifts is run", () => {
  expect(tripsOf(32, 128, "lshr %i, 1:i32", "ne %next, 0:i32").count).toBe(8n);
});

it("another exit makes the count a bound", () => {
  const trips = tripsOf(8, 0, "add %i, 1:i8", "eq %next, 9:i8", "^end if %c, ^end if %s, ^loop(%next)");
  expect(trips).toMatchObject({ count: 9n, isExact: false });
});
