import { constant, JsonInput, operationsOf, parseIr } from "@wavestep/ir";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { defineAnalysis } from "./analysis.js";
import { runPipeline } from "./manager.js";
import { definePass, defineTransform } from "./pass.js";
import { readPipeline } from "./pipeline.js";
import { Registry } from "./registry.js";

const text =
  "wavestep 1\nmodule f(a: u8) -> u8 top @f\nprocess @f -> i8\n^e(%a: i8):\n%r: i8 = add %a, 3:i8\nreturn %r\nend";

async function run(passes, steps, options) {
  const registry = new Registry(passes);
  const pipeline = await readPipeline(
    JsonInput.parse(JSON.stringify({ version: 1, passes: steps }), "p.json"),
    registry,
  );
  return runPipeline(parseIr(text, "f.ir"), pipeline, registry, options);
}

const transform = (name, body, more = {}) => defineTransform({ name, summary: "", run: body, ...more });

/** Takes the constant down by one, until it is 0. */
const decrement = transform("decrement", (module) => {
  const { operands } = operationsOf(module)[0];
  if (operands[1].bits === 0n) return false;
  operands[1] = constant(operands[1].bits - 1n, 8);
  return true;
});

describe("analyses", () => {
  async function computations(preserved, changes) {
    const log = [];
    const base = defineAnalysis({ name: "base", summary: "", run: () => log.push("base") });
    const derived = defineAnalysis({
      name: "derived",
      summary: "",
      run: (module, _, context) => context.analyse(base, module) + log.push("derived"),
    });
    const preserves = [base, derived].filter(({ name }) => preserved.includes(name));
    const user = transform("user", (module, _, context) => context.analyse(derived, module) > 0 && changes, {
      preserves,
    });
    await run([user], ["user", "user"]);
    return log;
  }

  it.each([
    [[], false, ["base", "derived"]],
    [[], true, ["base", "derived", "base", "derived"]],
    [["base"], true, ["base", "derived", "derived"]],
    [["derived"], true, ["base", "derived", "base", "derived"]],
    [["base", "derived"], true, ["base", "derived"]],
  ])("with %j preserved and a change %j, are computed as %j", async (preserved, changes, log) => {
    expect(await computations(preserved, changes)).toEqual(log);
  });
});

describe("a pipeline", () => {
  it("repeats until a round changes nothing", async () => {
    const { records } = await run([decrement], [{ repeat: ["decrement"] }]);
    expect(records.map(({ changed }) => changed)).toEqual([true, true, true, false]);
  });

  it("names the passes that keep a repeat from ending", async () => {
    await expect(run([decrement], [{ repeat: ["decrement"], limit: 3 }])).rejects.toThrow(
      "no fixed point in 3 rounds: decrement still",
    );
  });

  it("gives a pass its options, with their defaults, and keeps its notes", async () => {
    const options = z.object({ unroll: z.int().default(1), mode: z.enum(["fast", "small"]).default("fast") });
    const pass = transform("p", (_, given, context) => (context.note(JSON.stringify(given)), false), { options });
    expect((await run([pass], [{ pass: "p", unroll: 2 }])).records[0].notes).toEqual(['{"unroll":2,"mode":"fast"}']);
    await expect(run([pass], [{ pass: "p", unrol: 2 }])).rejects.toThrow(
      'the pass "p" has no option "unrol"; did you mean "unroll"?',
    );
    await expect(run([pass], [{ pass: "p", mode: "smal" }])).rejects.toThrow('cannot be "smal"; did you mean "small"?');
  });

  it("runs a prerequisite only if the pipeline has not", async () => {
    const passes = [decrement, transform("needy", () => false, { prerequisites: ["decrement"] })];
    for (const steps of [
      ["needy", "needy"],
      ["decrement", "needy", "needy"],
    ]) {
      expect((await run(passes, steps)).records.map(({ pass }) => pass)).toEqual(["decrement", "needy", "needy"]);
    }
  });

  it("is refused whole, before any pass runs", async () => {
    let runs = 0;
    const passes = [
      transform("count", () => runs++ < 0),
      definePass({ name: "early", summary: "", takes: "behaviour", leaves: "schedule", run: () => "unchanged" }),
      definePass({ name: "late", summary: "", takes: "schedule", leaves: "binding", run: () => "unchanged" }),
    ];
    await expect(run(passes, ["count", "late"])).rejects.toThrow(
      /p.json:1:32: the pass "late" .* must come after one of "early"/,
    );
    await expect(run(passes, ["count", "early", "count"])).rejects.toThrow('it must come before "early"');
    await expect(run(passes, ["count", { repeat: ["early"] }])).rejects.toThrow("so it cannot be repeated");
    await expect(run(passes, ["count", "cuont"])).rejects.toThrow('there is no pass "cuont"; did you mean "count"?');
    await expect(run(passes, ["count"], { leaves: "hdl" })).rejects.toThrow(
      'ends in the form "behaviour", but "hdl" is needed',
    );
    expect(runs).toBe(0);
  });
});

describe("a faulty pass is named", () => {
  const checkEach = { calls: [{ a: 1n }] };

  it("when it breaks the IR", async () => {
    const vandal = transform("vandal", (module) => operationsOf(module)[0].operands.pop() !== undefined);
    await expect(run([vandal], ["vandal"])).rejects.toThrow(
      'f.ir:5:1: the pass "vandal" made an illegal behaviour: add needs two',
    );
  });

  it("when it changes what the design does", async () => {
    await expect(run([decrement], ["decrement"], { checkEach })).rejects.toThrow(
      'the pass "decrement" changed the design\'s behaviour: the result is 3, not 4',
    );
  });

  it("when it hides a change", async () => {
    const sly = transform("sly", (module) => operationsOf(module)[0].operands.reverse().length === 0);
    await expect(run([sly], ["sly"], { checkEach })).rejects.toThrow(
      'the pass "sly" changed the design, but said that it had not',
    );
  });

  it("when it does not say whether it changed anything", async () => {
    await expect(run([transform("mute", () => undefined)], ["mute"])).rejects.toThrow(
      'the pass "mute" failed: a transform must return',
    );
  });
});
