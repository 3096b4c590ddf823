import { withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { configure, defineTransform, operationsOf } from "wavestep";
import { meetsTarget, Results } from "./results.js";
import { settingsOf, setupOf } from "./rotation.js";
import { judge } from "./trial.js";

const program = `int printf(const char *, ...);
int a = 7, b = 2;
int main(void) { a -= b++; printf("a = %d\\n", a); return 0; }`;

const faulty = (run) => ({
  plugins: [defineTransform({ name: "faulty", summary: "", run })],
  with: ["faulty"],
});
const subtractionIn = (module) => operationsOf(module).find(({ opcode }) => opcode === "sub");

it.each([
  ["agrees", program, {}, undefined],
  ["wrong result", program, faulty((module) => !!subtractionIn(module).operands.reverse()), /"a = -5\\n", not "a = 5/],
  ["crash", program, faulty((module) => module.nothing.there), /faulty.* failed/],
  ["crash", program, faulty((module) => !!subtractionIn(module).operands.pop()), /faulty.* made an illegal/],
  ["refused", "int n = 2; int main(void) { return n-- ? 2 * main() : 1; }", {}, /^program\.c:1.*recurs/],
  ["skipped", "int main(void) { for (;;); }", {}, /did not end/],
])("tells the outcome %s", async (outcome, text, settings, message) => {
  expect(await judge(text, await configure(settings), "builtin")).toMatchObject({
    outcome,
    message: message && expect.stringMatching(message),
  });
});

it("gives each pipeline each scheduler under each simulator in 3,000 seeds", async () => {
  const setups = Array.from({ length: 3000 }, (_, seed) => setupOf(seed));
  const countOf = (keyOf) => new Set(setups.map(keyOf)).size;
  expect(countOf((setup) => JSON.stringify(setup))).toBe(
    countOf((it) => it.pipeline) * countOf((it) => it.scheduler) * 3,
  );
  const { pipeline } = await configure(
    settingsOf(setups.find((it) => it.scheduler === "sdc" && it.simulator === "ghdl")),
  );
  expect(pipeline.steps.map((step) => step.pass?.name)).toEqual(expect.arrayContaining(["sdc", "vhdl"]));
});

it("resumes from its file, and replaces skipped programs", () =>
  withFiles({}, (pathOf) => {
    const first = new Results(pathOf("results.jsonl"));
    for (const [seed, outcome] of [
      [0, "agrees"],
      [1, "skipped"],
      [3, "crash"],
      [3, "refused"],
    ]) {
      first.add({ seed, outcome, ...setupOf(seed), bytes: 1, seconds: 1, commit: "" });
    }
    const second = new Results(pathOf("results.jsonl"));
    expect(second.all.map(({ outcome }) => outcome)).toEqual(["agrees", "skipped", "refused"]);
    expect(second.missing(0, 4)).toEqual([2, 4]);
  }));

it("does not count skipped programs towards the target", () => {
  const some = (count, outcome) => Array(count).fill({ outcome });
  expect(meetsTarget([...some(100, "agrees"), ...some(1, "refused")])).toBe(true);
  expect(meetsTarget([...some(99, "agrees"), ...some(1, "over budget"), ...some(50, "skipped")])).toBe(false);
  expect(meetsTarget([...some(1000, "agrees"), ...some(1, "wrong result")])).toBe(false);
  expect(meetsTarget(some(5, "skipped"))).toBe(false);
});
