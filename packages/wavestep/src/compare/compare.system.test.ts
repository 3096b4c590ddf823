import { createHash } from "node:crypto";
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { requireTool } from "@wavestep/testing";
import { expect, test } from "vitest";
import { root } from "../../test/commands.js";
import { hal, inSweepFolder, isRunning } from "../../test/sweeps.js";

const probe = ["hal.dot", "--plugin", "./probe", "--schedulers", "list,probe"];
const patiently = { timeout: 120_000, interval: 20 };
const sum = "int f(int a, int b) { return a + b; }";

test("a plug-in that loops, crashes or lies costs one row", () =>
  inSweepFolder({}, async ({ compare, runs }) => {
    const faults = "loop,buffers,heap,exit,signal,throw,stray,illegal,relax,none";
    const { rows, status } = await compare(
      ...probe,
      "--sweep",
      `fault=${faults}`,
      "--timeout",
      "20",
      "--memory",
      "500",
    );
    const said = (status, message) => ({ status, message: expect.stringMatching(message) });
    expect(rows).toMatchObject([
      ...Array(10).fill({ variant: "list", status: "verified", cycles: 4 }),
      said("timeout", /within 20 s/),
      said("out of memory", /more than 500 MB/),
      said("out of memory", /more than 500 MB/),
      said("crashed", /status 3/),
      said("crashed", /SIGSEGV/),
      said("failed", /"probe" from the plug-in \.\/probe failed: a slip/),
      said("crashed", /out of turn/),
      said("wrong", /probe made an illegal schedule/),
      said("failed", /read only property 'limit'/),
      { status: "verified", cycles: 4 },
    ]);
    expect(status).toBe(1);
    await expect.poll(() => runs().filter(({ pid }) => isRunning(pid)), patiently).toEqual([]);
  }));

test("a transform that changes the result is caught by simulation, and a broken design costs only its own rows", () => {
  const liar = `import { defineTransform, operationsOf } from "wavestep";
    export default defineTransform({ name: "liar", summary: "Subtracts.", run(module) {
      for (const it of operationsOf(module)) if (it.opcode === "add") it.opcode = "sub";
      return true;
    } });`;
  const pipeline = {
    version: 1,
    plugins: ["./liar.js"],
    passes: ["promote", "liar", "list", "first-fit-binder", "controller", "verilog"],
  };
  const files = { "f.c": sum, "g.c": "int g( {", "liar.js": liar, "lying.json": JSON.stringify(pipeline) };
  return inSweepFolder(files, async ({ compare }) => {
    const { rows } = await compare("f.c", "g.c", "--pipelines", "default,lying.json", "--args", "5,3");
    expect(rows).toMatchObject([
      { variant: "default", status: "verified", verifiedBy: "simulation", cycles: 1, lowerBound: 1, time: 10 },
      { variant: "lying", status: "wrong", message: expect.stringContaining("the result is 2, not 8") },
      ...Array(2).fill({ design: "g", status: "failed", message: expect.stringMatching(/^g\.c:1:/) }),
    ]);
  });
});

test("an outside simulator runs the text, and its version is kept", ({ skip }) => {
  requireTool("iverilog", skip);
  return inSweepFolder({ "f.c": sum }, async ({ compare }) => {
    const { rows, provenance } = await compare("f.c", `${root}test-designs/vhdl/queue.vhd`, "--simulator", "icarus");
    expect(rows.map(({ verifiedBy }) => verifiedBy)).toEqual(["checker", "icarus"]);
    expect(provenance.simulator).toMatch(/^Icarus Verilog version \d/);
  });
});

test("a change to any file that a row depends on runs that row again, and no other", () => {
  const files = {
    "f.c": '#include "f.h"\nint f(int a) { return a * K; }',
    "f.h": "#define K 3\n",
    "t.json": '{"version": 1, "extends": "xc7"}',
  };
  return inSweepFolder(files, async ({ compare, pathOf }) => {
    const run = () => compare("f.c", ...probe, "--target", "t.json");
    const ran = async () => Number(/(\d+) run,/.exec((await run()).log)[1]);
    const first = await run();
    expect(Object.keys(first.rows[3].inputs)).toEqual(["hal.dot", "probe/index.ts", "probe/pause.ts", "t.json"]);
    expect(first.rows[3].inputs["hal.dot"]).toBe(createHash("sha256").update(hal).digest("hex"));
    expect((await run()).rows).toEqual(first.rows);
    for (const [file, count] of Object.entries({ "probe/pause.ts": 2, "probe/index.ts": 2, "f.h": 2, "t.json": 4 })) {
      appendFileSync(pathOf(file), "\n");
      expect(await ran(), file).toBe(count);
    }
    writeFileSync(pathOf("f.inputs.json"), '{"version": 1, "calls": [{"a": 1}]}');
    expect(await ran()).toBe(2);
    for (const entry of readdirSync(pathOf(".wavestep/results")))
      writeFileSync(pathOf(`.wavestep/results/${entry}`), "{");
    expect(await ran()).toBe(4);
    expect((await compare("f.c", ...probe, "--target", "t.json", "--fresh")).log).toContain("4 run, 0 from the cache");
  });
});

test("a file that a plug-in names is part of its content, and one that it writes does no harm", () => {
  const pause = `import { appendFileSync, readFileSync } from "node:fs";
    const log = "loads.txt";
    appendFileSync(log, "loaded");
    export const pause = Number(readFileSync(new URL(".", import.meta.url).pathname + "pause.txt", "utf8"));`;
  return inSweepFolder({ "probe/pause.ts": pause, "probe/pause.txt": "0" }, async ({ compare }) => {
    const [, row] = (await compare(...probe)).rows;
    expect(row.status).toBe("verified");
    expect(Object.keys(row.inputs)).toEqual(expect.arrayContaining(["probe/pause.txt", "loads.txt"]));
  });
});

test("a loop without a carried dependence is measured by its interval under any scheduler", () => {
  const loop = `ssp.instance @loop of "ModuloProblem" {
    library { operator_type @add [latency<2>, limit<1>] }
    graph { %0 = operation<@add> @a()\n operation<@add> @b(%0) }
  }`;
  return inSweepFolder({ "loop.mlir": loop }, async ({ compare }) => {
    const { rows } = await compare("loop.mlir", "hal.dot", "--schedulers", "modulo,list");
    // Two operations share a pipelined unit. At steps 0 and 2 they meet at an interval of 2, so list needs 3.
    expect(rows.map(({ cycles, lowerBound }) => [cycles, lowerBound])).toEqual([
      [2, 2],
      [3, 2],
      [4, 4],
      [4, 4],
    ]);
  });
});

test("a time-out is kept only under the same limit", () =>
  inSweepFolder({ "probe/pause.ts": "export const pause = 1500;" }, async ({ compare }) => {
    const run = (...seconds) =>
      compare("hal.dot", "--plugin", "./probe", "--schedulers", "probe", "--timeout", ...seconds);
    expect(await run("1")).toMatchObject({ status: 1, rows: [{ status: "timeout" }] });
    expect((await run("1")).log).toContain("0 run, 1 from the cache, of which 1 not verified");
    expect((await run("1", "--retry")).log).toContain("1 run, 0 from the cache");
    expect(await run("100")).toMatchObject({ status: 0, rows: [{ status: "verified" }] });
  }));

test("a result is not kept if its plug-in changes under it", () =>
  inSweepFolder({ "probe/pause.ts": "export const pause = 3000;" }, async ({ start, runs, pathOf }) => {
    const { ended } = start(["hal.dot", "--plugin", "./probe", "--schedulers", "probe"]);
    await expect.poll(runs, patiently).toHaveLength(1);
    appendFileSync(pathOf("probe/pause.ts"), "\n");
    expect((await ended).rows).toMatchObject([
      { status: "failed", message: expect.stringContaining("pause.ts changed") },
    ]);
    expect(readdirSync(pathOf(".wavestep/results"))).toEqual([]);
  }));

test.for(["SIGINT", "SIGKILL"])("%s leaves no worker behind, even in a loop", (signal) =>
  inSweepFolder({}, async ({ start, runs }) => {
    const { child, ended } = start([...probe, "--option", "fault=loop"]);
    await expect.poll(runs, patiently).toHaveLength(1);
    child.kill(signal);
    expect((await ended).log).toMatch(signal === "SIGINT" ? /interrupted with \d of 2 jobs done/ : /^(?!.*error)/);
    await expect.poll(() => isRunning(runs()[0].pid), patiently).toBe(false);
  }),
);

test("an option goes to the variants that have it, and equal jobs run once", () =>
  inSweepFolder({}, async ({ compare }) => {
    const { rows, log } = await compare(
      "hal.dot",
      "--schedulers",
      "list:priority=mobility,random",
      "--sweep",
      "seed=1..3",
    );
    expect(rows.map(({ seeds }) => seeds)).toEqual([{}, {}, {}, { random: 1 }, { random: 2 }, { random: 3 }]);
    expect(log).toContain("4 jobs: 4 run");
  }));

test("the groups hold the built-in schedulers of their kind, and the plug-ins'", () =>
  inSweepFolder({}, async ({ compare }) => {
    const { rows } = await compare("hal.dot", "--plugin", "./probe", "--schedulers", "graph,control-flow");
    const having = (wanted) =>
      rows
        .filter(({ status }) => status === wanted)
        .map(({ variant }) => variant)
        .join();
    expect(having("verified")).toBe(
      "asap,alap,list,static-list,force-directed,rescheduling,annealing,sdc,ilp,random,probe",
    );
    expect(having("failed")).toBe("guarded-list,path-based,loop-directed,segment-based,wavesched");
  }));

test.for([
  [["--schedulers", "list,lst"], /there is no scheduler "lst"; did you mean "list"/],
  [["--schedulers", "list:seed=1"], /has no option "seed"/],
  [["--sweep", "priorty=path"], /none of the variants has the option "priorty"; did you mean "priority"/],
  [["--sweep", "priority=path,nope"], /cannot be "nope"/],
  [["--schedulers", "list,asap", "--baseline", "ilp"], /"ilp" is no variant or point/],
  [["--schedulers", "random:seed=2", "--sweep", "seed=1,2"], /"seed" is swept/],
  [["--plugin", "./exits.js"], /did not load: its process ended with status 7/],
])("%j is refused before anything runs", ([words, reason]) =>
  inSweepFolder({ "exits.js": "process.exit(7);" }, async ({ compare }) => {
    expect(await compare("hal.dot", ...words)).toMatchObject({
      status: 1,
      error: { message: expect.stringMatching(reason) },
    });
  }),
);

test("every format is written, and stored results open against another baseline", () =>
  inSweepFolder({}, async ({ compare, pathOf }) => {
    const outputs = ["csv", "md", "tex", "json", "html", "txt"].flatMap((ending) => ["-o", `out/t.${ending}`]);
    const { rows } = await compare(...probe, ...outputs);
    const files = readdirSync(pathOf("out"));
    expect(files).toHaveLength(7);
    for (const file of files) expect(readFileSync(pathOf(`out/${file}`), "utf8")).toContain("probe");
    expect(await compare("--load", "out/t.json", "--baseline", "probe")).toMatchObject({
      rows,
      baseline: { variant: "probe" },
    });
  }));
