import { fileURLToPath } from "node:url";
import { simulateHdl } from "@wavestep/backends";
import { checkAgainstSource, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, loadSource, synthesise } from "./index.js";

const folder = fileURLToPath(new URL("../../../test-designs/concurrent/", import.meta.url));
const load = (name, options = {}) => loadSource([`${folder}${name}.c`], options);
const sourceOf = (text, options = {}) =>
  withFiles({ "top.c": `#include <wavestep.h>\n${text}` }, (pathOf) => loadSource([pathOf("top.c")], options));
const build = async (source, settings = {}) => synthesise(source.design(), await configure(settings));
const inIcarus = async (source, calls, settings = {}, stalls) =>
  checkAgainstSource(source, calls, await configure(settings), { simulator: "icarus", stalls });
const numbers = (words) => words.map(Number);

/** The check byte of ITU-T I.432, by long division. */
function hecOf(header) {
  let rest = BigInt(header) << 8n;
  for (let bit = 39n; bit >= 8n; bit--) if ((rest >> bit) & 1n) rest ^= 0x107n << (bit - 8n);
  return Number(rest) ^ 0x55;
}

function bytesOf({ gfc, vpi, vci, pti, clp, damage = 0, payload }) {
  const header = gfc * 2 ** 28 + vpi * 2 ** 20 + vci * 16 + pti * 2 + clp;
  return [...[24, 16, 8, 0].map((shift) => (header >>> shift) & 255), hecOf(header) ^ damage, ...payload];
}

const packed = (...fields) => fields.reduce((word, [value, bits]) => (word << BigInt(bits)) | BigInt(value), 0n);

/** What the ATM block must do, a cell at a time. */
function switchCells(connections, cells) {
  const counters = { cells: 0, tagged: 0, oam: 0, alarms: 0, defect: false, congested: false };
  const table = connections.map((it) => ({ ...it, ...counters, slot: (it.vpi ^ it.vci) % 16 }));
  const [out, dropped] = [[], { bad: 0, strangers: 0 }];
  for (const cell of cells) {
    const entry = table.find(({ vpi, vci }) => vpi === cell.vpi && vci === cell.vci);
    if (cell.damage || !entry) {
      dropped[cell.damage ? "bad" : "strangers"]++;
      continue;
    }
    entry.cells++;
    entry.tagged += cell.clp;
    entry.congested = [2, 3].includes(cell.pti);
    const pass = (payload) => out.push(...bytesOf({ ...cell, ...entry.to, payload }));
    const [kind, flags, ...rest] = cell.payload;
    if (!entry.isEnd || !([3, 4].includes(cell.vci) || [4, 5].includes(cell.pti))) {
      pass(cell.payload);
      continue;
    }
    entry.oam++;
    if (kind === 0x10) entry.alarms++;
    if (kind === 0x10) pass([0x11, flags, ...rest]);
    if (kind === 0x11) entry.defect = true;
    if (kind === 0x18 && flags % 2 === 1) pass([kind, flags - 1, ...rest]);
  }
  const statistics = table
    .sort((a, b) => a.slot - b.slot)
    .map((it) =>
      packed(
        [it.slot, 4],
        [it.congested, 1],
        [it.defect, 1],
        [it.alarms, 6],
        [it.oam, 8],
        [it.tagged, 12],
        [it.cells, 12],
      ),
    );
  return { result: packed([dropped.strangers, 16], [dropped.bad, 16]), cells_out: out.map(BigInt), statistics };
}

describe("the ATM block", () => {
  const connections = [
    { vpi: 1, vci: 32, isEnd: true, to: { vpi: 9, vci: 500 } },
    { vpi: 2, vci: 100, isEnd: false, to: { vpi: 200, vci: 40000 } },
    { vpi: 7, vci: 4, isEnd: true, to: { vpi: 8, vci: 4 } },
  ];
  const cells = [
    { vpi: 1, vci: 32, pti: 0 },
    { vpi: 1, vci: 32, pti: 5, start: [0x10, 7] },
    { vpi: 2, vci: 100, pti: 4, start: [0x10, 0] },
    { vpi: 7, vci: 4, pti: 0, start: [0x18, 3] },
    { vpi: 1, vci: 32, pti: 0, damage: 4 },
    { vpi: 1, vci: 48, pti: 0 },
    { vpi: 0, vci: 0, pti: 0 },
    { vpi: 1, vci: 32, pti: 4, start: [0x11, 0] },
    { vpi: 1, vci: 32, pti: 1 },
    { vpi: 7, vci: 4, pti: 0, start: [0x18, 2] },
    { vpi: 7, vci: 4, pti: 0, start: [0x10, 0] },
    { vpi: 2, vci: 100, pti: 3 },
  ].map(({ start = [], ...cell }, index) => ({
    ...cell,
    gfc: index,
    clp: index % 2,
    payload: Array.from({ length: 48 }, (_, at) => start[at] ?? (48 * index + at) % 251),
  }));
  const call = {
    opened: BigInt(connections.length),
    cells: BigInt(cells.length),
    connections: connections.map(({ isEnd, vpi, vci, to }) =>
      packed([isEnd, 1], [vpi, 8], [vci, 16], [to.vpi, 8], [to.vci, 16]),
    ),
    cells_in: cells.flatMap(bytesOf).map(BigInt),
  };
  const { result, ...outputs } = switchCells(connections, cells);
  const expected = [{ result, outputs: { ...outputs, cells_in: [], connections: [] } }];

  it("has a model with the idle cell's check byte of I.432, and the drops counted by hand", () => {
    expect(hecOf(1)).toBe(0x52);
    expect([result, outputs.cells_out.length]).toEqual([0x20001n, 7 * 53]);
  });

  it("is packed and scheduled by segments, and loses no cell under random stalls", async () => {
    const { hdl, report } = await build(await load("atm"), { pipeline: "xtractor" });
    const [{ words, before, after }] = report.figures.packing;
    expect(after).toBeLessThan(before);
    const wordOf = (field) => words.find(({ fields }) => fields.includes(field)).fields.toSorted();
    expect(wordOf("cells")).toEqual(["cells", "is_congested", "tagged"]);
    expect(wordOf("alarms")).toEqual(["alarms", "has_remote_defect", "oam_cells"]);

    const cycles = new Set();
    for (const stalls of [1, 2, 3]) {
      const outcomes = await simulateHdl(hdl, [call], "icarus", { stalls });
      expect(outcomes).toMatchObject(expected);
      cycles.add(outcomes[0].cycles);
    }
    expect(cycles.size).toBe(3);
  });

  it.each([
    ["xtractor", "ghdl", "vhdl"],
    ["default", "icarus", "verilog"],
    ["fast", "icarus", "verilog"],
    ["small", "icarus", "verilog"],
  ])("loses no cell under the %s pipeline, in %s", async (pipeline, simulator, language) => {
    const { hdl } = await build(await load("atm"), { pipeline, hdl: language });
    expect(await simulateHdl(hdl, [call], simulator, { stalls: 4 })).toMatchObject(expected);
  });
});

it("runs two threads of data-dependent length in little more than the time of the longer", async () => {
  const calls = [
    { a: 27n, b: 97n },
    { a: 1n, b: 6n },
    { a: 871n, b: 2n },
  ];
  // The steps are those of OEIS A006577.
  const results = [(111n << 16n) | 118n, 8n, (178n << 16n) | 1n].map((result) => ({ result }));
  const together = await inIcarus(await load("two-threads"), calls);
  const inTurn = await inIcarus(await load("two-threads", { macros: ["IN_TURN"] }), calls);
  expect([together, inTurn]).toMatchObject([results, results]);
  expect(together[0].cycles).toBeLessThan(0.6 * inTurn[0].cycles);
});

describe("stepped designs", () => {
  it.each(["fixed", "free"])("send a serial frame with %s timing", async (timing) => {
    const steps = [{ start: 1n, data: 0b01001011n }, { start: 0n, data: 0n }, ...Array(20).fill({})];
    const outcomes = await inIcarus(await load("uart", { timing }), steps);
    const wave = (pin) => outcomes.map(({ outputs }) => outputs[pin][0]).join("");
    expect(wave("line")).toBe(["11", "00", "11", "11", "00", "11", "00", "00", "11", "00", "11"].join(""));
    expect(wave("busy")).toBe(`0${"1".repeat(19)}00`);
    expect(outcomes.every(({ cycles }) => cycles === 1)).toBe(timing === "fixed");
  });

  it("begin in the first step, and idle once the top returns", async () => {
    const source = await sourceOf(`
      WS_INPUT(_BitInt(5), x); WS_OUTPUT(_BitInt(6), y) = {-9};
      void top(void) { ws_write(y, 2 * ws_read(x)); ws_wait(); ws_write(y, ws_read(y) + ws_read(x)); }`);
    expect(source.design().signature.arguments).toMatchObject([{ width: 5 }, { width: 6 }]);
    const outcomes = await inIcarus(source, [{ x: -16n }, { x: 3n }, { x: 1n }, { x: 2n }]);
    expect(numbers(outcomes.map(({ outputs }) => outputs.y[0]))).toEqual([-9, -32, -29, -29]);
  });
});

describe("threads", () => {
  it("have their own automatic variables, share static ones, and take records and pointers", async () => {
    const source = await sourceOf(`
      struct pair { int low, high; };
      WS_THREAD(struct pair, a); WS_THREAD(struct pair, b); WS_CHANNEL(_Bool, lock, 1);
      static struct pair sum(struct pair range, int *count) {
        static int ended;
        int squares[16], total = 0;
        for (int i = range.low; i < range.high; i++, ++*count) squares[i - range.low] = i * i;
        for (int i = 0; i < *count; i++) total += squares[i];
        ws_send(lock, 1);
        int place = ++ended;
        ws_receive(lock);
        return (struct pair){total, place};
      }
      int top(int n, int *all) {
        int counts[2] = {0, 0};
        struct pair range = {1, n};
        ws_split(a, sum, range, &counts[0]);
        range = (struct pair){n, 2 * n};
        ws_split(b, sum, range, &counts[1]);
        struct pair first = ws_join(a), second = ws_join(b);
        *all = 100 * (first.high + second.high) + counts[0] + counts[1];
        return 1000 * first.low + second.low;
      }`);
    expect(await inIcarus(source, [{ n: 5n }])).toMatchObject([{ result: 30_255n, outputs: { all: [309n] } }]);
  });

  it("poll their streams, and may write the top's reference", async () => {
    const source = await sourceOf(`
      WS_SOURCE(short, in); WS_SINK(_Bool, odd); WS_THREAD(void, t); WS_CHANNEL(int *, place, 1);
      static void drain(void) {
        int *last = ws_receive(place);
        while (ws_can_receive(in)) { short x = ws_receive(in); *last = x; if (ws_can_send(odd)) ws_send(odd, x & 1); }
      }
      void top(int *last) { *last = 0; ws_send(place, last); ws_split(t, drain); ws_join(t); }`);
    const [{ outputs }] = await inIcarus(source, [{ in: [3n, 4n, -7n] }]);
    expect(outputs).toMatchObject({ last: [-7n], odd: [1n, 0n, 1n] });
  });
});

describe("two threads that write different locations", () => {
  /** Both threads count in step with each other, so a write of more than its own location loses counts. */
  const counting = (declaration, left, right) => `
    ${declaration};
    WS_THREAD(void, a); WS_THREAD(void, b);
    static void up_left(int i, int n) { for (; n > 0; n--) ${left}++; }
    static void up_right(int i, int n) { for (; n > 0; n--) ${right}++; }
    int top(int i, int j, int n) {
      ws_split(a, up_left, i, n); ws_split(b, up_right, j, n + 1); ws_join(a); ws_join(b);
      return 1000 * ${left} + ${right};
    }`;
  const fields = counting("struct { int rest[2]; char x, y; } t[16]", "t[i].x", "t[i].y");
  const union = counting("union { int word[2]; char bytes[2]; } t[16]", "t[i].bytes[0]", "t[i].bytes[1]");
  const elements = counting("char t[4]", "t[i]", "t[i ^ 1]");
  const calls = [{ i: 2n, j: 2n, n: 20n }];

  it.each([
    ["fields in a word of memory", fields, "default"],
    ["fields that are held through a loop", fields, "fast"],
    ["fields that are read together", fields, "xtractor"],
    ["bytes of a union", union, "xtractor"],
    ["elements in registers", elements, "fast"],
  ])("lose no update to %s", async (_, text, pipeline) => {
    const { hdl } = await build(await sourceOf(text), { pipeline });
    expect(await simulateHdl(hdl, calls, "icarus")).toMatchObject([{ result: 20_021n }]);
  });

  it("see each other's writes after an exchange", async () => {
    const source = await sourceOf(`
      int t[16]; WS_THREAD(void, a); WS_CHANNEL(_Bool, go, 1); WS_CHANNEL(_Bool, done, 1);
      static void twice(int i) { for (int k = 0; k < 3; k++) { ws_receive(go); t[i] *= 2; ws_send(done, 1); } }
      int top(int i) {
        ws_split(a, twice, i);
        for (int k = 0; k < 3; k++) { t[i] += 1; ws_send(go, 1); ws_receive(done); t[i] += 10; }
        ws_join(a);
        return t[i];
      }`);
    const { hdl } = await build(source, { pipeline: "fast" });
    // 0, 12, 36, 84: each round makes 2 (t + 1) + 10.
    expect(await simulateHdl(hdl, [{ i: 5n }], "icarus")).toMatchObject([{ result: 84n }]);
  });

  it("are refused in one word of an argument", async () => {
    const source = await sourceOf(`WS_THREAD(void, a); static void set(char *p) { *p = 1; }
      void top(int x[4]) { ws_split(a, set, (char *)x); set((char *)x + 1); ws_join(a); }`);
    await expect(build(source)).rejects.toThrow(/top.c:2.*several threads write the argument x/);
  });
});

it.each([
  [
    "WS_INPUT(int, p);\nvoid top(void) { ws_write(p, 1); }",
    "ws_write needs a WS_OUTPUT or a WS_SIGNAL, and p is a WS_INPUT",
  ],
  ["WS_INPUT(int, p);\nWS_SINK(int, s); void top(void) {}", "the pin p makes the design stepped, so it cannot block"],
  ["WS_INPUT(int, p);\nvoid top(int x) {}", "top can have no arguments and no result"],
  ["void top(void) {}\nWS_SIGNAL(int, s);", "the signal s belongs in a stepped design"],
  ["WS_SINK(int, s);\nvoid *p; void top(void) { p = &s; }", "the sink s is no variable"],
  ["void top(void) {\nWS_SINK(int, s); }", "s must be declared at file scope"],
  ["WS_SINK(int, s); typeof(s) *p;\nvoid top(void) { ws_send(*p, 1); }", "by its own name"],
  ["WS_THREAD(int, t);\nint top(void) { return ws_join(t); }", "top joins t, but has no ws_split of it"],
  ["WS_THREAD(void, t);\nvoid top(void) { ws_split(t, top); }", "t is split within itself"],
  [
    "WS_THREAD(int, t); void f(void) {}\nvoid top(void) { ws_split(t, f); }",
    "f does not return the type of the thread t",
  ],
  [
    "WS_THREAD(void, t); void f(void) {} void g(void) {}\nvoid top(void) { ws_split(t, f); ws_split(t, g); }",
    "g needs a WS_THREAD of its own",
  ],
  [
    "WS_THREAD(void, t); void abort(void);\nvoid f(void) { abort(); } void top(void) { ws_split(t, f); }",
    "the thread t cannot use them",
  ],
])("refuses %j at its second line", async (text, reason) => {
  await expect(sourceOf(text).then((source) => source.design())).rejects.toMatchObject({
    reason: expect.stringContaining(reason),
    location: { file: expect.stringContaining("top.c"), line: 3 },
  });
});
