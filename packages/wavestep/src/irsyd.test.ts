import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseIrsyd, printIrsyd } from "@wavestep/irsyd";
import { checkAgainstSource, randomConcurrent, requireTool, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { root, runWith } from "../test/commands.js";
import {
  configure,
  firstDifference,
  loadSource,
  readCalls,
  signatureOf,
  simulate,
  synthesise,
  toIrsyd,
  verify,
} from "./index.js";

const accented = (text) => text.replaceAll("´", "`");
const folder = join(root, "test-designs");
const callsOf = (file, source) => readCalls(file.replace(/\.\w+$/, ".inputs.json"), signatureOf(source.design()));
const load = (name, text, options = {}) => withFiles({ [name]: text }, (pathOf) => loadSource([pathOf(name)], options));
const build = async (design, settings = {}) => synthesise(design, await configure(settings));
const cyclesOf = (outcomes) => outcomes.map(({ cycles }) => cycles);
const column = (outcomes, name) => outcomes.map(({ outputs }) => outputs[name].map(Number)).flat();

/** Gives the outcomes of the RTL that is made from a design's IRSYD, once the executor has agreed with them. */
async function throughIrsyd(design, calls, settings = {}) {
  const back = await load("back.irsyd", await toIrsyd(design));
  expect(signatureOf(back.design())).toEqual(signatureOf(design));
  const { outcomes, mismatch } = await verify(back, (await build(back.design(), settings)).hdl, calls);
  expect(mismatch).toBeUndefined();
  return outcomes;
}

describe("IRSYD that is written by hand", () => {
  async function check(name, skip) {
    requireTool("iverilog", skip);
    const file = join(folder, "irsyd", `${name}.irsyd`);
    const source = await loadSource([file]);
    return checkAgainstSource(source, callsOf(file, source), await configure(), { simulator: "icarus", stalls: 1 });
  }

  it("keeps the clock edges of a clocked process", async ({ skip }) => {
    const outcomes = await check("gcd", skip);
    expect(column(outcomes, "g")).toEqual([0, 0, 0, 0, 6, 6, 6, 7]);
    expect(column(outcomes, "ready")).toEqual([0, 0, 0, 0, 1, 1, 0, 1]);
  });

  it("has records, sets, functions and streams", async ({ skip }) => {
    const outcomes = await check("accounts", skip);
    expect(column(outcomes, "balances")).toEqual([100, 70, 7, -30, 0, -29]);
    expect(outcomes.map(({ result }) => result)).toEqual([1n, 4n]);
  });

  it("has processes, threads, an instance, a channel and an event", async ({ skip }) => {
    const outcomes = await check("statistics", skip);
    expect(["least", "most", "energy"].map((name) => column(outcomes, name))).toEqual([
      [-4, -128],
      [12, 127],
      [203, 48897],
    ]);
  });

  it("calculates a constant from the value that its port is given", async () => {
    const text = `const { n: int = 7; z: int = 0; } port { x: in usgn n z = "101"; o: out usgn 8 0; } const { k: usgn 8 0 = + x x; }
      prc p { entry e c; op c [ o k ] end; exit end; }`;
    const [{ outputs }] = await checkAgainstSource(await load("twice.irsyd", text), [{ x: 3n }], await configure());
    expect(outputs.o).toEqual([6n]);
    expect((await runWith({ "twice.irsyd": text }, "run", "./twice.irsyd", "--set", "x=3")).out).toContain("o = 6");
  });

  it("refuses a field that would take another port's name", async () => {
    const text = "port { p: in ´rec { a: ´bool; }; p_a: in ´bool; } prc q { entry e x; exit x; }";
    await expect(load("clash.irsyd", accented(text)).then((it) => it.design())).rejects.toThrow(
      /clash.irsyd:1:.*both be the argument p_a/,
    );
  });

  it("has clocked instances, and a signal that defers its writes", async () => {
    const text = `port { clk: in ´bool; step: in ´usgn 3 0; fast slow: out ´usgn 3 0 = "0"; late: out ´usgn 3 0 = "0"; }
      const { one: ´usgn 3 0 = "1"; } shvar { late_next: ´usgn 3 0 = "0"; }
      mdl counter { port { tick: in ´bool; by: in ´usgn 3 0; q: io ´usgn 3 0; }
        prc count { entry e low; op low add ´( ! tick ); op add high ´( tick ); op high [ q + q by ] low; } }
      prc wire { entry e a; act a counter ( clk step fast ) b; act b counter ( clk one slow ) o ´( clk );
        op o [ late_next + late step ] o ´( clk ); }
      prc update { entry e copy ´( ´idle ); op copy [ late late_next ] pause ´( clk ); op pause copy ´( ´idle ); }`;
    const calls = [5n, 6n, 7n].map((step) => ({ step }));
    const outcomes = await checkAgainstSource(await load("counters.irsyd", accented(text)), calls, await configure());
    expect(["fast", "slow", "late"].map((name) => column(outcomes, name))).toEqual([
      [5, 11, 2],
      [1, 2, 3],
      [0, 5, 11],
    ]);
  });

  it("passes arrays by value, has static sub-modules, and receives without blocking", async () => {
    const text = `type { row: ´arr 1 6 ´usgn 7 0; pair: ´rec { a b: ´usgn 7 0; }; }
      port { v: io row; p: io pair; same got missed: out ´bool; }
      mdl turned r + { port { x: in row; } prc q { var { r: row; } entry e o;
        op o [ r ´rds x 2 6 ] [ nil ´wr ´rd x 1 1 r 1 6 ] [ nil ´wr 0 x 1 1 ] end; exit end; } }
      mdl first { prc q { entry e o; op o [ v ´act turned 1 ´act turned 1 v ] [ same = v ´act turned 1 v ] x; exit x; } }
      mdl second { prc q { var { m: pair = { p'b p'a }; } entry e o;
        op o [ nil ´snd m 3 0 ´f ] [ got ´rcv p 3 0 ´t ] [ missed ! ´rcv p 3 0 ´t ] x; exit x; } }`;
    const calls = [{ v: [1n, 2n, 3n, 4n, 5n, 6n], p_a: 8n, p_b: 9n }];
    const [{ outputs }] = await checkAgainstSource(await load("rows.irsyd", accented(text)), calls, await configure());
    expect(outputs).toEqual({ v: [3n, 4n, 5n, 6n, 1n, 2n], p_a: [9n], p_b: [8n], same: [0n], got: [1n], missed: [1n] });
  });

  it("computes each operator as the executor does, on all small operands", async () => {
    const binary = "+ - * / ´md ´dvn ´mdn & | !& !| ´x ´conc ´lsl ´lsr ´asl ´asr".split(" ");
    const pairs = ["a b", "b a", "a a", "b b"];
    const numbers = [
      ...binary.flatMap((it) => pairs.map((pair) => `${it} ${pair}`)),
      "´ng a",
      "! a",
      "! b",
      "´slc 1 2 a",
      "+ n ´dvn n b",
    ];
    const truths = ["<", "<=", ">", ">=", "=", "/="].flatMap((it) => [`${it} a b`, `${it} n a`]);
    const text = `port { a: in ´sgn 2 0; b: in ´usgn 2 0; r: out ´arr 0 ${numbers.length - 1} ´sgn 7 0; t: out ´arr 1 ${truths.length} ´bool; }
      prc p { var { n: ´int -9 9 = - a b; } entry e o; op o
        ${numbers.map((it, place) => `[ nil ´wr ${it} r 1 ${place} ]`).join("\n")}
        ${truths.map((it, place) => `[ nil ´wr ${it} t 1 ${place + 1} ]`).join("\n")}
        [ nil ´wr ´t t 1 * n 3 ] x; exit x; }`;
    const calls = [-4n, -3n, -1n, 1n, 2n, 3n].flatMap((a) => [1n, 2n, 3n, 4n, 5n].map((b) => ({ a, b })));
    const source = await load("operators.irsyd", accented(text));
    expect(firstDifference(await source.reference(calls), simulate(source.design(), calls))).toBeUndefined();
  });

  it.each([
    ["shvar { n: ´int; }", "op o x", "the unbounded type `int"],
    ["shvar { s: ´str; }", "op o x", "a string"],
    ["shvar { p: ´pnt ´bool; }", "op o x", "a pointer"],
    ["shvar { t: ´arr ´usgn 3 0 ´bool; }", "op o x", "an associative array"],
    ["", "op o [ nil ´snd ´t 1 1 ´f ] x", "an indexed message"],
    ["", "op o x ´( ´idle )", "`idle"],
    ["mdl m { prc q { entry e x; exit x; } }", "act o m ( ) o", "the dynamic activation of m"],
    ["mdl m { port { n: in ´bool; } } const { k: ´bool = ´t; }", "act o m ( k ) x", "the foreign module m"],
    [
      "mdl f r { prc q { var { r: ´bool; } entry e o; op o [ r ´act f 0 ] x; exit x; } }",
      "op o [ nil ´act f 0 ] x",
      "the recursion of f",
    ],
    [
      "shvar { a b: ´bool = ´f; } prc r { entry e x ´( /= a b ); exit x; }",
      "op o [ a ´t ] [ b ´t ] x",
      "a node with several writes to what one event reads",
    ],
    ["port { clk: in ´bool; }", "op o o ´( ! clk )", "a process on the falling edge"],
    ["", "split o x x", "an exit that ends other threads"],
    ["port { clk go: in ´bool; }", "op o x ´( go )", "an event of a clocked module that does not wait for clk"],
  ])("names what cannot be synthesised: %s %s", async (declarations, node, what) => {
    const source = await load("bad.irsyd", accented(`\n${declarations} prc p { entry e o; ${node}; exit x; }`));
    expect(() => source.design()).toThrow(`${what} cannot be synthesised`);
    expect(() => source.design()).toThrow(/bad.irsyd:2:\d+/);
  });
});

describe("a design that goes through IRSYD and back", () => {
  const names = ["", "concurrent", "vhdl"].flatMap((it) =>
    readdirSync(join(folder, it))
      .filter((file) => /\.(c|vhd)$/.test(file))
      .map((file) => join(it, file)),
  );
  const synthesised = [
    "gcd.c",
    "bubble-sort.c",
    "diffeq.c",
    "jian.c",
    join("concurrent", "uart.c"),
    join("vhdl", "queue.vhd"),
  ];

  it.each(synthesised)("takes the same cycles to the same results: %s", async (name) => {
    const source = await loadSource([join(folder, name)]);
    const calls = callsOf(join(folder, name), source);
    const expected = simulate((await build(source.design())).hdl, calls);
    expect(await throughIrsyd(source.design(), calls)).toEqual(expected);
  });

  const slow = ["aes128.c", "sha256.c"];
  it.each(names.filter((name) => ![...synthesised, ...slow].includes(name)))(
    "does what its source does: %s",
    async (name) => {
      const source = await loadSource([join(folder, name)]);
      const calls = callsOf(join(folder, name), source).slice(0, 1);
      const [expected, back] = [
        await source.reference(calls),
        await load("back.irsyd", await toIrsyd(source.design())),
      ];
      expect(firstDifference(expected, await back.reference(calls))).toBeUndefined();
      expect(firstDifference(expected, simulate(back.design(), calls))).toBeUndefined();
    },
  );

  it("keeps a schedule's states as marks", async () => {
    const source = await loadSource([join(folder, "gcd.c")]);
    const [calls, settings] = [callsOf(join(folder, "gcd.c"), source), { scheduler: "segment-based" }];
    const { binding, hdl } = await build(source.design(), settings);
    expect(await toIrsyd(binding.schedule)).toContain("@mark(");
    expect(cyclesOf(await throughIrsyd(binding.schedule, calls, settings))).toEqual(cyclesOf(simulate(hdl, calls)));
  });

  it.each([1, 2, 15])("keeps its threads, channels, waits and signals: seed %i", async (seed) => {
    const { text, calls } = randomConcurrent(seed);
    const source = await load("random.ir", text);
    expect(firstDifference(await source.reference(calls), await throughIrsyd(source.design(), calls))).toBeUndefined();
  });

  it("keeps the IR's total operations, and needs no attribute for them", async () => {
    const text = `wavestep 1
module total(a: s8, b: s8) -> u8 top @main
memory @m: [3 x i8] = [5, 6, 7]
channel @c: [1 x i8]
process @divide
^entry(%a: i8, %b: i8):
  %q: i8 = sdiv %a, %b
  send @c, %q
  %r: i8 = urem %a, %b
  send @c, %r
  return
end
process @main -> i8
^entry(%a: i8, %b: i8):
  split @divide, %a, %b
  %q: i8 = receive @c
  branch ^next with {wait: true}
^next:
  %r: i8 = receive @c
  join @divide
  %i: i2 = trunc %a
  %word: i8 = load @m, %i
  %far: i8 = shl %a, %a
  print "%d %d %d %d\\n", %q, %r, %word, %far
  return %r
end
`;
    const irsyd = await toIrsyd((await load("total.ir", text)).design());
    const bare = printIrsyd(parseIrsyd(irsyd, "total.irsyd"), { attributes: false });
    expect(bare).not.toContain("@");
    for (const written of [irsyd, bare]) {
      const { out } = await runWith(
        { "t.irsyd": written },
        "run",
        "./t.irsyd",
        "--top",
        "total",
        "--set",
        "a=11",
        "--set",
        "b=0",
      );
      expect(out).toMatch(/^-1 11 0 0\na = 11\nb = 0\nresult = 11\n/);
    }
    const [{ printed }] = await throughIrsyd((await load("total.ir", text)).design(), [{ a: 11n, b: 0n }]);
    expect(printed).toBe("-1 11 0 0\n");
  });

  it.each([1, 2])("steps in the same way with no attributes: seed %i", async (seed) => {
    const { text, calls } = randomConcurrent(seed);
    const source = await load("random.ir", text);
    const bare = printIrsyd(parseIrsyd(await toIrsyd(source.design()), "bare.irsyd"), { attributes: false });
    const back = await load("bare.irsyd", bare, { top: source.design().name });
    expect(await back.reference(calls)).toEqual(await source.reference(calls));
  });
});

describe("the commands", () => {
  it("write IRSYD, and simulate it", async () => {
    const { out } = await runWith({}, "opt", join(folder, "gcd.c"), "--emit", "irsyd");
    expect(out).toMatch(/^@wavestep\("version=1"/);
    expect((await runWith({ "g.irsyd": out }, "sim", "./g.irsyd", "--args", "12,18")).out).toMatch(
      /gcd\(12, 18\) = 6.*matches/s,
    );
  });

  it("run a system with a plug-in's foreign module", async () => {
    const files = {
      "plugin.ts": `import { defineForeignModule } from "wavestep";
        export const shout = defineForeignModule({ name: "shout", run: ({ text }) => ({ text: String(text).toUpperCase() }) });`,
      "s.irsyd":
        "port { text: io `str; } mdl shout { port { text: io `str; } } prc p { entry e a; act a shout ( text ) x; exit x; }",
    };
    const { out } = await runWith(files, "run", "./s.irsyd", "--plugin", "./plugin.ts", "--set", 'text="hi"', "--json");
    expect(JSON.parse(out)).toEqual({ version: 1, values: { text: "HI" }, printed: "", steps: 3 });
  });

  it("read a file however it was saved", async () => {
    const text = readFileSync(join(folder, "irsyd", "statistics.irsyd"), "utf8").replaceAll("\n", "\r\n");
    const { out } = await runWith(
      { "S.IRSYD": Buffer.from(`\uFEFF${text}`, "utf16le") },
      "run",
      "./S.IRSYD",
      "--set",
      "words={ 2 `* }",
    );
    expect(out).toContain("energy = 32\n");
  });
});
