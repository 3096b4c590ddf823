import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { defineForeignModule, parseIrsyd, printIrsyd, readIrsyd } from "../index.js";

/** The texts here have ´ for IRSYD's accent, which a template cannot hold. */
const accented = (text) => text.replaceAll("´", "`");

const runText = (text, options) =>
  withFiles({ "system.irsyd": text }, (pathOf) => readIrsyd(pathOf("system.irsyd")).execute(options).values);

/** Each system that runs is also printed, read back and run again. */
async function run(text, options = {}) {
  const values = await runText(accented(text), options);
  const printed = printIrsyd(parseIrsyd(accented(text), "system.irsyd"));
  expect(printIrsyd(parseIrsyd(printed, "printed.irsyd"))).toBe(printed);
  expect(await runText(printed, options)).toEqual(values);
  return values;
}

const program = (declarations, statements) => `${declarations}\nprc p { entry e o;\nop o ${statements} x;\nexit x; }`;
const after = (declarations, statements) => run(program(declarations, statements));

describe("the thesis's examples", () => {
  it.each([
    [7, 5, 1, 2, 1, 2],
    [-7, 5, -1, -2, -2, 3],
    [7, -5, -1, 2, -2, -3],
    [-7, -5, 1, -2, 1, -2],
    [-23, 4, -5, -3, -6, 1],
  ])("divide %i by %i as Appendix B, §4.1 does", async (a, b, ...results) => {
    const { q, r, d, m } = await after(
      `shvar { a: ´int = ${a}; b: ´int = ${b}; q r d m: ´int; }`,
      "[ q / a b ] [ r ´md a b ] [ d ´dvn a b ] [ m ´mdn a b ]",
    );
    expect([q, r, d, m]).toEqual(results.map(BigInt));
  });

  it("wait for a module through a variable, as in Figure 3.5", async () => {
    const text = `shvar { n: ´int = 20; half: ´int; }
      mdl halve { port { x: in ´int; y: out ´int; rdy: out ´bool; }
        prc p { entry e o; op o [ y / x 2 ] [ rdy ´t ] x; exit x; } }
      prc caller { var { rdy: ´bool = ´f; y: ´int; }
        entry e a; act a halve ( n+ y rdy ) o ´( rdy ); op o [ half y ] x; exit x; }`;
    expect((await run(text)).half).toBe(10n);
  });

  it("bind a foreign module, as in Figure 3.6", async () => {
    const text = `shvar { file: ´int; } const { path: ´str = "a.txt"; how: ´str = "r"; }
      mod OpenFile { @foreign("lang=C" "name=fopen") port { fid: out ´int; name mode: in ´str; } }
      prc p { entry e a;\nact a OpenFile ( file path how ) x; exit x; }`;
    const fopen = defineForeignModule({ name: "fopen", run: ({ name, mode }) => ({ fid: `${name}${mode}`.length }) });
    expect(await run(text, { foreign: [fopen] })).toEqual({ file: 6n });
    await expect(run(text)).rejects.toThrow(/system.irsyd:4:1: no plug-in supplies the foreign module fopen/);
  });

  it("keep time with idle and toggle a clock, as in Figures 3.7 and 3.8, in the chapter's spellings", async () => {
    const text = `type { time: 'rec { m e: 'int; }; }
      shvar { now: time; TimeUnit: time := (1,0); clk: ´bool = ´f; edges: ´int = 0; }
      mdl time_add sum + { port { a b: in time; }
        prc p { var { sum: time = a; } entry e o; op o [ sum'm + a'm b'm ] x; exit x; } }
      mdl time_ge is + { port { a b: in time; } prc p { var { is: ´bool; } entry e o; op o [ is >= a'm b'm ] x; exit x; } }
      mdl UpdateSystemClock { prc update { const { zero: time := (0,0); }
        entry begin reset;
        op reset [ now zero ] incr \\( 'idle );
        op incr [ now time_add 2 now TimeUnit ] incr \\( 'idle ); } }
      prc clock { const { delay: time = { 10 0 }; } var { next: time; more: ´bool; }
        entry e plan ´( ´t );
        op plan [ next ´act time_add 2 now delay ] toggle ´( ´act time_ge 2 now next );
        op toggle [ clk ! clk ] [ edges + edges 1 ] [ more < edges 5 ] c;
        cnd c more plan ´t x ´f; exit x; }`;
    expect(await run(text)).toMatchObject({ now: { m: 50n, e: 0n }, clk: true, edges: 5n });
  });

  it("restart a module at a reset, and keep what is outside it, as in §3.5.3", async () => {
    const text = `shvar { kept: ´int = 0; last: ´int; reset ended: ´bool = ´f; }
      mdl body { prc p { var { count: ´int = 0; }
        entry e s; split s work watch ´( reset );
        op work [ count + count 1 ] [ kept + kept 1 ] [ last count ] [ reset = count 3 ] work ´( ´idle );
        op watch [ reset ´f ] [ ended ´t ] x; exit x; } }
      prc top { var { again: ´bool; }
        entry e a; act a body ( ) o ´( ended ); op o [ ended ´f ] [ again < kept 5 ] c; cnd c again a ´t x ´f; exit x; }`;
    expect(await run(text)).toMatchObject({ kept: 6n, last: 3n });
  });
});

describe("data", () => {
  it.each([
    ["´int", "* 4294967296 4294967296", 2n ** 64n],
    ["´int 0 9", "+ 5 5", null],
    ["´int", "+ 1 / 1 0", null],
    ["´bool", "= ´nil ´nil", null],
    ["´usgn 3 0", "+ u u", 4n],
    ["´usgn 7 0", "+ u u", 20n],
    ["´usgn 7 0", "s", 250n],
    ["´sgn 3 0", "u", -6n],
    ["´int", "- u * u u", -90n],
    ["´int", "! u", 5n],
    ["´int", "!& u ´lsr u 2", 13n],
    ["´int", "!| u u", 5n],
    ["´int", "´x u ´lsl u 1", 14n],
    ["´int", "´asr s 1", -3n],
    ["´int", "´lsr s 1", 5n],
    ["´int", "´asl s -2", -2n],
    ["´int", "´conc u ´slc 2 2 u", 41n],
    ["´int", "´slc 1 9 u", 2n],
    ["´int", "´slc 4 1 u", null],
    ["´int", "+ * 10 ´fr u ´lo s", 30n],
    ["´str", "´conc w ´slc 1 2 w", 'a"\nz"\n'],
    ["´str 0 5", "w", 'a"\nz\0\0'],
    ["´int", "w", 97n],
    ["´str", "+ 60 5", "A"],
    ["´int", "´hi w", 3n],
    ["´int", "´rd t 1 3", 10n],
    ["´int", "´rd t 1 4", null],
    ["´arr 0 2 ´int", "´rds t 2 3", [20n, 10n, null]],
    ["colour", "green", "green"],
  ])("gives a %s the value of %s", async (type, expression, value) => {
    const declarations = `type { colour: ´set { red green }; } const { last: ´int = - 4 1; }
      shvar { u: ´usgn last 0 = "1010"; s: ´sgn 3 0 = "1-10"; w: ´str = "a\\"\\012z"; t: ´arr last 0 ´int = { 10 20 ´* }; r: ${type}; }`;
    expect((await after(declarations, `[ r ${expression} ]`)).r).toEqual(value);
  });

  it("copies arrays and records, and writes slices and elements in place", async () => {
    const { a, b, grid } = await after(
      "shvar { a b: ´arr 1 4 ´int = { 1 2 3 4 }; grid: ´arr ´bool ´arr 0 1 ´int; }",
      "[ b a ] [ nil ´wrs ´rds a 1 2 a 3 4 ] [ nil ´wr 9 b 1 5 ] [ nil ´wr 7 grid 2 ´t 0 ]",
    );
    expect({ a, b, grid }).toEqual({
      a: [1n, 2n, 1n, 2n],
      b: [1n, 2n, 3n, 4n],
      grid: [
        [null, null],
        [7n, null],
      ],
    });
  });

  it("keeps an associative array, from which nil removes an element", async () => {
    const { ages, names, top } = await after(
      "shvar { ages: ´arr ´str ´int; names: ´arr 0 ++ ´str; top: ´int; }",
      `[ nil ´wr 1 ages 1 "ann" ] [ nil ´wr 2 ages 1 "bo" ] [ nil ´wr ´nil ages 1 "ann" ] [ names ´lst ages ] [ top ´hi names ]`,
    );
    expect({ ages, names, top }).toEqual({ ages: [["bo", 2n]], names: [[0n, "bo"]], top: 0n });
  });

  it("follows pointers to variables and to a linked list, until it is deleted", async () => {
    const values = await after(
      `type { link: ´rec { n: ´int; next: ´pnt link; }; }
       shvar { item: link; field: ´pnt ´int = item'n; head: ´pnt link; second gone: link; }`,
      `[ nil ´wr 5 field ] [ head ´new link ] [ nil ´wr item head ] [ item'next head ] [ nil ´wr 6 field ]
       [ second ´rd item'next ] [ nil ´del head ] [ gone ´rd item'next ]`,
    );
    expect(values).toMatchObject({ item: { n: 6n, next: null }, second: { n: 5n }, gone: { n: null } });
  });

  it("sends and receives at any index", async () => {
    const values = await after(
      "shvar { before size a b c: ´int; gap wrong: ´bool; s: ´str; }",
      `[ before ´bfsz 7 ] [ nil ´snd 1 7 0 ´f ] [ nil ´snd 2 7 0 ´f ] [ nil ´snd 3 7 1 ´f ] [ nil ´snd 4 7 0 ´t ]
       [ gap ´snd 5 7 4 ´f ] [ nil ´rcv a 7 1 ´f ] [ nil ´rcv b 7 2 ´t ] [ wrong ´rcv s 7 0 ´t ] [ size ´bfsz 7 ] [ nil ´rcv c 7 0 ´t ]`,
    );
    expect(values).toEqual({ before: -1n, a: 3n, b: 4n, c: 3n, size: 1n, gap: false, wrong: false, s: null });
  });
});

describe("control", () => {
  const factorial = `mdl factorial r + { port { n: in ´int; } prc p { var { r: ´int = 1; more: ´bool; }
    entry e t; op t [ more > n 1 ] c; cnd c more o ´t x *; op o [ r * n ´act factorial 1 - n 1 ] x; exit x; } }`;

  it("recurses, calls through a pointer, and gives nil for a nil operand", async () => {
    const values = await after(
      `${factorial} shvar { f: ´mdl = factorial; a b c: ´int; deep: ´bool; }`,
      "[ a ´act factorial 1 21 ] [ b ´act f 1 5 ] [ c ´act factorial 1 c ] [ deep > ´act factorial 1 3000 a ]",
    );
    expect(values).toEqual({ f: "factorial", a: 51090942171709440000n, b: 120n, c: null, deep: true });
  });

  it("calls a function for an initial value", async () => {
    const values = await after(
      `${factorial} mdl empty { } const { k: ´int = ´act factorial 1 4; } shvar { r: ´int; }`,
      "[ r + k 1 ]",
    );
    expect(values).toEqual({ r: 25n });
  });

  it("lets a function wait in the middle of a statement", async () => {
    const text = `shvar { v: ´int = 1; r: ´int; }
      mdl later r { prc p { var { r: ´int; } entry e o ´( > v 1 ); op o [ r v ] x; exit x; } }
      prc a { entry e o; op o [ r + v ´act later 0 ] x; exit x; }
      prc b { entry e o ´( ´idle ); op o [ v 10 ] x; exit x; }`;
    expect((await run(text)).r).toBe(11n);
  });

  it("activates a module recursively, with ports by reference and by copy", async () => {
    const text = `shvar { depth: ´int = 4; leaves: ´int = 0; }
      mdl tree { port { n: io ´int; count: io ´int; } prc p { var { leaf: ´bool; }
        entry e t; op t [ leaf = n 0 ] [ n - n 1 ] c; cnd c leaf o ´t l ´f;
        op o [ count + count 1 ] x; act l tree ( n+ count ) r; act r tree ( n+ count ) x ´( ´f ); exit x; } }
      prc p { entry e a; act a tree ( depth+ leaves ) x ´( ´idle ); exit x; }`;
    expect(await run(text)).toEqual({ depth: 4n, leaves: 16n });
  });

  it("ends what a process has activated when that process exits", async () => {
    const text = `shvar { ticks: ´int = 0; }
      mdl ticker { prc p { entry e o ´( ´idle ); op o [ ticks + ticks 1 ] o ´( ´idle ); } }
      prc owner { entry e a; act a ticker ( ) x ´( = ticks 3 ); exit x; }
      prc other { entry e a ´( = ticks 3 ); op a b ´( ´idle ); op b x ´( ´idle ); exit x; }`;
    expect((await run(text)).ticks).toBe(3n);
  });

  it("joins threads in stages, again and again", async () => {
    const text = `shvar { log: ´str = ""; } prc p { var { n: ´int = 0; more: ´bool; }
      entry e s; split s a ´( ´idle ) b c ´( = ´hi log + * n 5 2 );
      op a [ log ´conc log "a" ] j; op b [ log ´conc log "b" ] j; join j m; op m [ log ´conc log "j" ] k;
      op c [ log ´conc log "c" ] k; join k o; op o [ log ´conc log "." ] [ n + n 1 ] [ more < n 2 ] t;
      cnd t more s ´t x ´f; exit x; }`;
    expect((await run(text)).log).toBe("bajc.bajc.");
  });

  it("imports a package once, from beside the importer or from a folder", async () => {
    const files = {
      "top.irsyd": accented(program("imp { near far } shvar { r: ´int; }", "[ r + a b ]")),
      "near.irsyd": "imp { far } const { a: `int = 1; }",
      "lib/far.irsyd": "const { b: `int = 2; }",
    };
    await withFiles(files, (pathOf) => {
      expect(readIrsyd(pathOf("top.irsyd"), { includeFolders: [pathOf("lib")] }).execute().values).toEqual({ r: 3n });
      expect(() => readIrsyd(pathOf("top.irsyd"))).toThrow(/near.irsyd:1:7: there is no far.irsyd/);
    });
  });
});

describe("errors", () => {
  const closed = (statement) =>
    `shvar { g: ´int; q: ´pnt ´int = g; } mdl f r + { port { a: in ´pnt ´int; } prc p { var { r: ´int; } entry e o; op o ${statement} x; exit x; } }`;

  it.each([
    [program("shvar { count: ´int; }", "[ cuont 1 ]"), /:3:8: cuont is not declared; did you mean "count"/],
    [program("shvar { b: ´bool; }", "[ b + 1 2 ]"), /:3:10: `bool is needed here, not `int 3 3/],
    [program("shvar { n: ´int; }", "[ n + 1 ]"), /:3:12: expected an operand, but found no more/],
    [program("const { n: ´int = 1; }", "[ n 2 ]"), /:3:8: n is a constant/],
    [program("type { t: t; }", ""), /:1:8: t is defined in terms of itself/],
    [program("shvar { n n: ´int; }", ""), /:1:11: n is declared twice/],
    [program("shvar { n: ´int }", ""), /:1:17: expected ";", but found "}"/],
    [program(closed("[ r g ]"), ""), /:1:\d+: f is a closed function, and cannot use g/],
    [program(closed("[ r ´rd a ]"), "[ g ´act f 1 q ]"), /:1:\d+: a closed function cannot follow a pointer/],
    [program('@wavestep("version=2")', ""), /version 2 of the convention/],
    ["prc p { entry e y; exit x; }", /:1:17: no node is labelled y/],
    ["shvar { b: ´bool; } prc p { entry e c;\ncnd c b x ´t; exit x; }", /:2:1: this node needs an edge for each value/],
    ["shvar { b: ´bool; } prc p { entry e c;\ncnd c b x *; exit x; }", /:2:7: this condition is nil/],
    ["prc p { entry e o;\nop o o; }", /:2:1: the system did not end within 1000 nodes/],
    [
      "shvar { a b: ´bool = ´f; }\nprc p { entry e x ´( a ); exit x; }\nprc q { entry e x ´( & a b ); exit x; }",
      /deadlock: p waits for `\( a \) \(.*:2:22\), q waits for `\( & a b \) \(.*:3:22\)/,
    ],
  ])("have their place and cause: %#", async (text, reason) => {
    await expect(run(text, { maxSteps: 1000 })).rejects.toThrow(reason);
  });
});
