import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { root, run } from "../../test/commands.js";

const designs = `${root}test-designs/`;
const [hal, fir] = [`${designs}graphs/hal.dot`, `${designs}fir.c`];
const limits = ["--units", "mul=2,alu=1", "--latency", "mul=2"];

const json = async (...words) => JSON.parse((await run(...words, "--json")).out);

it("prints the manual's table", async () => {
  const { out } = await run("schedule", hal, "--scheduler", "ilp", ...limits);
  expect(out).toMatch(/step +mul 0 +mul 1 +alu 0\n.*latency +8, optimal/s);
  expect(readFileSync(`${designs}../docs/scheduling.md`, "utf8")).toContain(out);
});

it("prints JSON, and takes the scheduler's options from flags or from a pipeline", async () => {
  expect(await json("schedule", hal, "--scheduler", "asap")).toMatchObject({
    latency: 4,
    start: { o1: 0, o8: 3 },
    lowerBound: 4,
    optimal: true,
  });
  expect(await json("schedule", hal, "--scheduler", "ilp", "--deadline", "4", "--cost", "mul=10")).toMatchObject({
    cost: 23,
    optimal: true,
  });
  const files = { "p.json": '{ "version": 1, "passes": [{ "pass": "alap", "deadline": 9 }] }' };
  expect(await withFiles(files, (pathOf) => json("schedule", hal, "--pipeline", pathOf("p.json")))).toMatchObject({
    start: { o8: 8 },
  });
});

it("draws every node, and keeps names as text", () =>
  withFiles({ "g.dot": 'digraph { "<a> & \\"b\\"" [label=add]; mul1; "<a> & \\"b\\"" -> mul1 }' }, async (pathOf) => {
    expect((await run("schedule", pathOf("g.dot"), "--draw", pathOf("s.svg"), "--draw", pathOf("s.dot"))).status).toBe(
      0,
    );
    const svg = readFileSync(pathOf("s.svg"), "utf8");
    for (const text of ["&lt;a&gt; &amp; &quot;b&quot;", "mul1", "step 1", "mul 0"])
      expect(svg).toContain(`>${text}</text>`);
    expect(readFileSync(pathOf("s.dot"), "utf8")).toContain("task0 -> task1");
  }));

it.each([
  [["--deadline", "3"], /a deadline of 3 is impossible for hal; the least possible is 4/],
  [["--deadline", "7", ...limits], /impossible for hal; the least possible is 8/],
  [
    ["--deadline", "8", ...limits, "--scheduler", "alap"],
    /alap finds no schedule .* the least possible is 8, and ilp meets it/,
  ],
  [["--option", "priorty=path"], /did you mean "priority"/],
  [["--latency", "mull=2"], /did you mean "mul"/],
  [["--units", "mul=0"], /hal.dot:3:\d+: this mul needs a unit of kind mul/],
  [["--draw", "s.png"], /must end in .svg or .dot/],
  [["--draw", hal], /would overwrite the source/],
])("refuses %j", async (words, message) => {
  expect(await run("schedule", hal, ...words)).toEqual({ status: 1, out: "", error: expect.stringMatching(message) });
});

describe("an outside solver", () => {
  /** Runs one node at a time, and knows only the exported graph. */
  const serial = ({ nodes }) => {
    let step = 0;
    return {
      start: Object.fromEntries(nodes.map(({ name, duration }) => [name, (step += duration + 1) - duration - 1])),
    };
  };

  it.each(["json", "dot"])("gets a block as %s that means the same by itself", (ending) =>
    withFiles({}, async (pathOf) => {
      const words = ["schedule", fir, "--units", "alu=1", "--scheduler", "ilp"];
      const [largest] = (await json(...words)).blocks.sort((a, b) => b.latency - a.latency);
      await run(...words, "--block", largest.name, "--export", pathOf(`b.${ending}`));
      expect(await json("schedule", pathOf(`b.${ending}`), "--scheduler", "ilp")).toMatchObject(largest);
    }),
  );

  it("has its files checked and taken on to RTL", () =>
    withFiles({}, async (pathOf) => {
      await run("schedule", fir, "--units", "mul=1", "--export", pathOf("."));
      const [first, ...others] = readdirSync(pathOf(".")).map((file) => [
        pathOf(file.replace(/json$/, "schedule.json")),
        JSON.parse(readFileSync(pathOf(file))),
      ]);
      for (const [file, graph] of others) writeFileSync(file, JSON.stringify(serial(graph)));
      const words = ["sim", fir, "--units", "mul=1", "--scheduler", "external", "--option", `path=${pathOf(".")}`];
      expect((await run(...words)).error).toContain(`${first[0]}: no such file`);
      expect((await run(...words, "--option", "fallback=list")).out).toMatch(
        new RegExp(`${first[1].name} has no schedule.*matches its source`, "s"),
      );

      const [file, { nodes }] = others.find(([, { edges }]) => edges.some(({ min }) => min > 0));
      writeFileSync(file, JSON.stringify({ start: Object.fromEntries(nodes.map(({ name }) => [name, 0])) }));
      expect((await run(...words, "--option", "fallback=list")).error).toMatch(
        /schedule.json:1:\d+: .* is illegal: \S+ starts at step 0 and \S+ at 0, but/,
      );
    }));

  it("can be run for each block", () =>
    withFiles(
      { "solver.cjs": `console.log(JSON.stringify((${serial})(JSON.parse(require("fs").readFileSync(0)))));` },
      async (pathOf) => {
        const words = ["--scheduler", "external", "--option", `command=node "${pathOf("solver.cjs")}"`];
        expect(await json("sim", `${designs}diffeq.c`, ...words)).toMatchObject({ matches: true });
        expect((await run("schedule", hal, "--scheduler", "external", "--option", "command=exit 3")).error).toContain(
          "failed on hal: status 3",
        );
      },
    ));

  it("is not believed when it says that it is optimal", async () => {
    const { start } = await json("schedule", hal, "--scheduler", "alap", "--deadline", "9");
    const files = {
      "s.json": JSON.stringify({ start, optimal: true, latency: 4 }),
      "t.json": JSON.stringify({ start: { ...start, o12: 0 } }),
    };
    await withFiles(files, async (pathOf) => {
      const read = (name) => json("schedule", hal, "--scheduler", "external", "--option", `path=${pathOf(name)}`);
      expect(await read("s.json")).toMatchObject({ latency: 9, optimal: false });
      expect((await read("t.json")).error.message).toContain('hal has no node "o12"');
    });
  });
});
