import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { root, run, runWith } from "../../test/commands.js";

const [gcd, diffeq] = [`${root}test-designs/gcd.c`, `${root}test-designs/diffeq.c`];

const pipeline = (passes, more = {}) => JSON.stringify({ version: 1, ...more, passes });

describe("sim", () => {
  it("prints the result, the cycles and a summary", async () => {
    const { status, out } = await run("sim", gcd, "--args", "12,18");
    expect(status).toBe(0);
    // One cycle for each of two subtractions, and one for the last test and the return.
    expect(out).toMatch(
      /^gcd\(12, 18\) = 6 in 3 cycles\n.*states +2\n.*units +4 cmp, 4 sub\n +registers +3 .*matches its source/s,
    );
  });

  it("prints one JSON value, whatever else is asked for", async () => {
    const { out, error } = await run(
      "sim",
      gcd,
      "--args",
      "12,18",
      "--json",
      "--time-passes",
      "--print-after",
      "all",
      "--units",
      "alu=1",
    );
    // On one ALU, each subtraction follows its two comparisons, and one more ends the loop.
    expect(JSON.parse(out)).toMatchObject({ result: 6, cycles: 7, matches: true, report: { units: { alu: 1 } } });
    for (const part of [
      "; after inline\n",
      "machine @gcd",
      "; binding of gcd",
      "netlist gcd",
      "endmodule",
      "coloring-binder  ",
    ]) {
      expect(error).toContain(part);
    }
  });

  it("says where a simulation that never ends was", async () => {
    expect(await run("sim", gcd, "--args", "0,5", "--max-cycles", "1000")).toMatchObject({
      status: 1,
      error: expect.stringMatching(/gcd.c:\d:\d+: the simulation did not end within 1000 cycles/),
    });
  });

  it("explains a mismatch by the access that left its array", async () => {
    const text = "int a[4] = {1, 2, 3, 4};\nint f(int i) { a[0]++; return a[i]; }";
    const { status, error } = await runWith({ "f.c": text }, "sim", "./f.c", "--args", "5");
    expect([status, error]).toEqual([
      1,
      expect.stringMatching(/does not match its source: the result is .*f.c:2:31 is outside its object/),
    ]);
  });

  it("drops prints when asked", async () => {
    const files = { "f.c": '#include <stdio.h>\nint main(void) { printf("héllo\\n"); return 0; }' };
    expect((await runWith(files, "sim", "./f.c")).out).toMatch(/^héllo\nmain\(\) = 0/);
    expect(await runWith(files, "sim", "./f.c", "--no-print")).toMatchObject({
      status: 0,
      out: expect.stringMatching(/^main\(\) = 0/),
    });
  });
});

describe("synth", () => {
  it("writes its five files, and leaves them as they were after an error", () =>
    withFiles({ "gcd.c": "int gcd(" }, async (pathOf) => {
      expect((await run("synth", gcd, "-o", pathOf("a b/c"))).status).toBe(0);
      const contents = () =>
        readdirSync(pathOf("a b/c")).map((name) => [name, readFileSync(pathOf(`a b/c/${name}`), "utf8")]);
      const before = contents();
      expect(before.map(([name]) => name)).toEqual(["gcd.sdc", "gcd.v", "gcd.ys", "gcd_tb.v", "report.json"]);
      expect(JSON.parse(before[4][1])).toMatchObject({ version: 1, states: 2, cycles: { least: 1, most: null } });
      const { status, out } = await run("synth", pathOf("gcd.c"), "-o", pathOf("a b/c"), "--json");
      expect([status, JSON.parse(out).error.line]).toEqual([1, 1]);
      expect(contents()).toEqual(before);
    }));

  it("refuses a design that inlining would blow up", async () => {
    const levels = Array.from({ length: 40 }, (_, n) => `static int g${n + 1}(int a) { return g${n}(g${n}(a)); }`);
    const files = {
      "g40.c": ["static int g0(int a) { return a * a + 1; }", ...levels].join("\n"),
      "p.json": pipeline(["promote", { pass: "inline", threshold: 1e9 }]),
    };
    expect((await runWith(files, "opt", "./g40.c", "--pipeline", "./p.json")).error).toMatch(
      /g40.c:\d+:\d+: inlining takes .* limit of 500000/,
    );
  });
});

describe("opt", () => {
  it.each([[[]], [["--passes", "inline,promote"]], [["--scheduler", "list"]], [["--pipeline", "default"]]])(
    "writes IR that sim takes on, with %j",
    (words) =>
      withFiles({}, async (pathOf) => {
        expect((await run("opt", gcd, ...words, "-o", pathOf("gcd.ir"))).status).toBe(0);
        expect((await run("opt", pathOf("gcd.ir"))).out).toBe(readFileSync(pathOf("gcd.ir"), "utf8"));
        expect((await run("sim", pathOf("gcd.ir"), "--args", "12,18")).out).toContain("gcd(12, 18) = 6");
      }),
  );
});

it("describes its passes", async () => {
  expect((await run("passes")).out).toMatch(/schedulers\n.* list +Fills each step/s);
  expect((await run("passes", "list")).out).toMatch(/priority +path, mobility, successors/);
  expect(JSON.parse((await run("passes", "--json")).out).map(({ name }) => name)).toContain("dead-code");
});

it.each([
  [["sim", gcd, "--units", "sub=0"], 1, /gcd.c:5:\d+: this sub needs a unit of kind sub, but the limit is sub=0/],
  [["sim", gcd, "--units", "sbu=1"], 1, /did you mean "sub"/],
  [["sim", gcd, "--scheduler", "lits"], 1, /there is no scheduler "lits"; did you mean "list"/],
  [["sim", gcd, "--print-after", "inlin"], 1, /did you mean "inline"/],
  [["sim", gcd, "--clock", "1"], 1, /a clock of 1 ns is too short/],
  [["sim", gcd, "--pipeline", "defualt"], 1, /did you mean "default"/],
  [["sim", gcd, "--plugin", "absent"], 1, /neither a file nor an installed package/],
  [["sim", "absent.c"], 1, /absent.c: no such file/],
  [["opt", gcd, "--passes", "list,inline"], 1, /it must come before "list"/],
  [["opt", "absent.c", "-o", "./absent.c"], 1, /would overwrite the source/],
  [["sim", gcd, "--clok", "5"], 2, /Did you mean --clock/],
  [["sim", gcd, "--units", "mul"], 2, /mul=2,alu=1/],
  [["synth"], 2, /missing required argument/],
])("refuses bad command line %$", async (words, status, message) => {
  const outcome = await run(...words);
  expect(outcome).toEqual({ status, out: "", error: expect.stringMatching(message) });
  expect(outcome.error).not.toMatch(/^\s+at /m);
});

describe("plug-ins outside the repository", () => {
  const manual = readFileSync(`${root}docs/writing-passes.md`, "utf8");
  const examples = [...manual.matchAll(/```ts\n(.*?)```/gs)].map(([, text]) => text);
  const [example] = examples;
  const usingPlugin = (file, passes) => pipeline(passes, { plugins: [file], target: { units: { mul: 1 } } });
  const scheduledBy = (name) => [
    "inline",
    { repeat: ["constant-propagation", "dead-code"] },
    name,
    "first-fit-binder",
    "verilog",
  ];

  it("the manual's scheduler gives correct RTL, through the installed command", async () => {
    expect(example.split("\n").length).toBeLessThan(50);
    const files = { "in-order.ts": example, "p.json": usingPlugin("./in-order.ts", scheduledBy("in-order")) };
    const printed = await withFiles(files, (pathOf) =>
      execFileSync(
        process.execPath,
        [`${root}packages/wavestep/bin/wavestep.js`, "sim", diffeq, "--pipeline", "p.json", "--json"],
        { cwd: pathOf(".") },
      ),
    );
    expect(JSON.parse(printed)).toMatchObject({ matches: true, report: { units: { mul: 1 } } });
  });

  it.each([
    ["new Promise(() => {})", /the pass "p" from the plug-in .* failed: its promise never settles/],
    ['new Promise(() => setTimeout(() => { throw new Error("late"); }))', /late/],
    ['(process.stdout.write("chat"), console.log("more"), null.field)', /failed: .*null.* \(at p.cjs:1\)/],
  ])("a transform that gives %s still ends in one JSON value", async (body, message) => {
    const files = {
      "p.cjs": `exports.p = require("wavestep").defineTransform({ name: "p", summary: "", run: () => ${body} });`,
    };
    const words = [
      `${root}packages/wavestep/bin/wavestep.js`,
      "opt",
      gcd,
      "--plugin",
      "p.cjs",
      "--passes",
      "p",
      "--json",
    ];
    const { status, stdout } = await withFiles(files, (pathOf) =>
      spawnSync(process.execPath, words, { cwd: pathOf(".") }),
    );
    expect([status, JSON.parse(stdout).error.message]).toEqual([1, expect.stringMatching(message)]);
  });

  it("the manual's transform and binder work", async () => {
    const files = {
      "doubling.ts": examples.find((text) => text.includes("defineTransform")),
      "binder.ts": examples.find((text) => text.includes("defineBinder")),
      "p.json": pipeline(["doubling", "list", "thrifty", "verilog"], {
        plugins: ["./doubling.ts", "./binder.ts"],
        target: "unit",
      }),
    };
    const { out } = await runWith(files, "sim", diffeq, "--pipeline", "./p.json", "--check-each");
    expect(out).toMatch(/units .*4 mul.*matches its source/s);
  });

  it("the manual's state marker works", async () => {
    const files = { "marker.ts": examples.find((text) => text.includes("defineStateMarker")) };
    const { out } = await runWith(
      files,
      "sim",
      gcd,
      "--plugin",
      "./marker.ts",
      "--scheduler",
      "at-headers",
      "--option",
      "explain=true",
    );
    expect(out).toMatch(/states +2\n.*the top of a loop.*matches its source/s);
  });

  it("a wrong scheduler is stopped, with both operations named", async () => {
    const hasty = `import { defineGraphScheduler } from "wavestep";
      export default defineGraphScheduler({ name: "hasty", summary: "", schedule: ({ tasks }) => ({ start: new Map(tasks.map((task) => [task, 0])) }) });`;
    const files = { "hasty.mjs": hasty, "p.json": usingPlugin("./hasty.mjs", scheduledBy("hasty")) };
    expect((await runWith(files, "sim", diffeq, "--pipeline", "./p.json")).error).toMatch(
      /"hasty" from the plug-in .\/hasty.mjs made an illegal schedule: "%.* = mul .*" \(.*diffeq.c:\d+:\d+\) .* but "%.*" \(.*diffeq.c:\d+:\d+\)/,
    );
  });

  it("a wrong transform, from a package, is named by --check-each", async () => {
    const files = {
      "node_modules/sloppy/package.json": '{ "name": "sloppy", "main": "index.js" }',
      "node_modules/sloppy/index.js": `const { defineTransform, operationsOf } = require("wavestep");
        exports.pass = defineTransform({ name: "sloppy", summary: "", run(module) {
          for (const operation of operationsOf(module)) if (operation.opcode === "sub") operation.operands.reverse();
          return true;
        } });`,
      "p.json": usingPlugin("sloppy", ["promote", "sloppy", ...scheduledBy("list")]),
    };
    expect((await runWith(files, "sim", diffeq, "--pipeline", "./p.json")).error).toContain(
      "the RTL does not match its source",
    );
    expect((await runWith(files, "sim", diffeq, "--pipeline", "./p.json", "--check-each")).error).toContain(
      'the pass "sloppy" from the plug-in sloppy changed the design\'s behaviour',
    );
  });

  it.each([
    [
      'export const p = w.defineTransform({ name: "p", summary: "", run() { throw new Error("boom"); } });',
      /the pass "p" from the plug-in .*p.js failed: boom/,
    ],
    ['throw new Error("boom");', /the plug-in .*p.js failed to load: boom/],
    ["export const p = ;", /the plug-in .*p.js failed to load: .*Unexpected token/],
    ["export const p = 1;", /the plug-in .*p.js exports no pass/],
    [
      'export const p = w.defineTransform({ name: "inline", summary: "", run: () => false });',
      /there is already a pass named "inline"/,
    ],
  ])("a broken one is named: %$", async (text, message) => {
    const outcome = await runWith(
      { "p.js": `import * as w from "wavestep";\n${text}` },
      "opt",
      gcd,
      "--plugin",
      "./p.js",
      "--passes",
      "p",
    );
    expect(outcome).toMatchObject({ status: 1, error: expect.stringMatching(message) });
  });
});

describe("files work however they were saved", () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
  const encodings = {
    "with a byte-order mark and CRLF": (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`,
    "in Latin-1": (text) => Buffer.from(text, "latin1"),
    "in UTF-16LE": utf16,
    "in UTF-16BE": (text) => utf16(text).swap16(),
  };
  const files = {
    "dé signe/mon café.c": '// é\n#include "tête à.h"\nint twice(int a) {\n  printf("é");\n  return TWO * \\\n a;\n}\n',
    "dé signe/tête à.h": "#include <stdio.h>\n#define TWO 2 /* é */\n",
    "dé signe/mon café.inputs.json": '{ "version": 1,\n"description": "é", "calls": [{ "a": 21 }] }',
    "dé signe/p é.json": pipeline(["list", "first-fit-binder", "verilog"], { description: "é", target: "t é.json" }),
    "dé signe/t é.json": '{ "version": 1,\n"name": "é" }',
  };

  it.each(Object.keys(encodings))("%s", async (name) => {
    const saved = Object.fromEntries(Object.entries(files).map(([file, text]) => [file, encodings[name](text)]));
    const { out } = await runWith(saved, "sim", "./dé signe/mon café.c", "--pipeline", "./dé signe/p é.json");
    expect(out).toMatch(/^é\ntwice\(21\) = 42 .*twice on é at 10 ns.*matches its source/s);
  });
});

describe("analyze", () => {
  const jian = `${root}test-designs/jian.c`;

  it("prints one JSON value, and takes options for the analysis and the scheduler", async () => {
    const paths = await run("analyze", jian, "--analysis", "false-paths", "--json");
    expect(JSON.parse(paths.out)).toMatchObject({
      version: 1,
      analysis: "false-paths",
      paths: 7,
      feasible: 4,
      exact: true,
    });
    const limits = ["--scheduler", "guarded-list", "--target", "unit", "--units", "add=1,cmp=1"];
    const options = ["--option", "speculate=false", "--option", "probabilities=defaults"];
    const cycles = await run("analyze", jian, "--analysis", "cycles", "--json", ...limits, ...options);
    expect(JSON.parse(cycles.out)).toMatchObject({ best: 4, worst: 4, probabilities: "defaults" });
  });

  it.each(["cdfg", "guards", "mutual-exclusion", "false-paths", "probabilities", "delay"])("draws %s", (analysis) =>
    withFiles({}, async (pathOf) => {
      const { out } = await run("analyze", jian, "--analysis", analysis, "--draw", pathOf("graph.svg"));
      expect(out).toContain("jian");
      expect(readFileSync(pathOf("graph.svg"), "utf8")).toMatch(/<svg.*class="edge"/s);
    }),
  );

  it.each([
    [["--analysis", "false-path"], 'there is no analysis "false-path"; did you mean "false-paths"?'],
    [["--analysis", "guards", "--option", "node=3"], 'has no option "node"; did you mean "nodes"?'],
    [["--analysis", "cycles", "--option", "visit=3"], 'did you mean "visits"?'],
    [["--analysis", "cycles", "--draw", "x.svg"], "has no graph to draw"],
  ])("refuses %j", async (words, message) => {
    expect(await run("analyze", jian, ...words)).toMatchObject({ status: 1, error: expect.stringContaining(message) });
  });

  it("runs the manual's view from a plug-in", async () => {
    const manual = readFileSync(`${root}docs/writing-passes.md`, "utf8");
    const [, view] = /```ts\n(import \{ defineView.*?)```/s.exec(manual);
    const { out } = await runWith(
      { "view.ts": view },
      "analyze",
      jian,
      "--plugin",
      "./view.ts",
      "--analysis",
      "false-share",
    );
    expect(out).toBe("42.9% of the paths are false\n");
  });
});
