import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { analyze, configure, loadSource, readCalls, signatureOf, simulate, synthesise } from "wavestep";
import { expectedCost } from "./markov.js";

const folder = fileURLToPath(new URL("../../../../test-designs/", import.meta.url));

async function cyclesOf(source, settings, request = {}) {
  return (await analyze(source.design(), await configure(settings), { analysis: "cycles", ...request })).data;
}

async function simulated(source, settings, calls) {
  const { hdl } = await synthesise(source.design(), await configure(settings));
  return simulate(hdl, calls).map(({ cycles }) => cycles);
}

const sourceOf = (text) => withFiles({ "f.c": text }, (pathOf) => loadSource([pathOf("f.c")], { top: "f" }));

describe("a Markov chain", () => {
  const walk = (rightward) => (place) => [
    { chance: rightward, cost: 1, to: place === 9 ? undefined : place + 1 },
    { chance: 1 - rightward, cost: 1, to: place === 1 ? undefined : place - 1 },
  ];

  it("gives the gambler's ruin its k(n - k) steps", () => {
    expect(expectedCost(3, walk(0.5))).toBeCloseTo(21, 9);
  });

  it("never ends if it may be trapped, however rarely", () => {
    const trapped = (chance) => (node) =>
      node === "trap"
        ? [{ chance: 1, cost: 1, to: "trap" }]
        : [
            { chance, cost: 1, to: "trap" },
            { chance: 1 - chance, cost: 1 },
          ];
    expect([1e-9, 0].map((chance) => expectedCost("start", trapped(chance)))).toEqual([Infinity, 1]);
  });
});

it("gives gcd no worst case, and a geometric number of iterations", async () => {
  // A state to start and one to return, ten tests of the loop, and two more states for each of nine iterations.
  const found = await cyclesOf(await loadSource([`${folder}gcd.c`]), { pipeline: "textbook" });
  expect(found).toMatchObject({
    best: 3,
    worst: null,
    expected: expect.closeTo(30, 9),
    exact: true,
    loop: { line: 3 },
  });
});

describe.each(["list", "guarded-list"])("under %s", (scheduler) => {
  it("leaves false paths out of the worst case, even in a counted loop", async () => {
    const source = await sourceOf(`unsigned f(unsigned char a, unsigned b) {
      for (int i = 0; i < 2; i++) { if (a < 10) b = 1000 / b; if (a > 20) b = 2000 % b; }
      return b; }`);
    const measured = await simulated(
      source,
      { scheduler },
      [5n, 15n, 25n].map((a) => ({ a, b: 7n })),
    );
    const { best, worst, exact } = await cyclesOf(source, { scheduler });
    expect({ best, worst, exact }).toEqual({ best: Math.min(...measured), worst: Math.max(...measured), exact: true });
  });

  it("is safe, and says that it is inexact, when a loop outruns the budget", async () => {
    const source = await sourceOf("int f(int a) { for (int i = 0; i < 100; i++) a = a * 3 + i; return a; }");
    const [cycles] = await simulated(source, { scheduler }, [{ a: 1n }]);
    expect(await cyclesOf(source, { scheduler })).toMatchObject({
      best: cycles,
      worst: cycles,
      expected: cycles,
      exact: true,
    });
    expect(await cyclesOf(source, { scheduler }, { options: { visits: 20 } })).toMatchObject({
      worst: null,
      exact: false,
    });
  });

  it.each(readdirSync(folder).filter((file) => file.endsWith(".c")))(
    "agrees with the simulated RTL of %s",
    async (file) => {
      const source = await loadSource([folder + file]);
      const calls = readCalls(folder + file.replace(/c$/, "inputs.json"), signatureOf(source.design()));
      const measured = await simulated(source, { scheduler }, calls);
      const options = { visits: 2000, reasoning: "boolean" };
      const { best, worst, expected } = await cyclesOf(source, { scheduler }, { workload: { calls }, options });
      expect(expected).toBeCloseTo(measured.reduce((sum, cycles) => sum + cycles) / calls.length, 6);
      expect(best).toBeLessThanOrEqual(Math.min(...measured));
      expect(worst ?? Infinity).toBeGreaterThanOrEqual(Math.max(...measured));
    },
  );
});
