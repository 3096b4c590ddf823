// A small case for each kind of fault that a reader has had.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { parseIr } from "@wavestep/ir";
import { withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { arrayLengths } from "../../packages/frontends/src/c/array-lengths.js";
import { entity, pins } from "../../packages/wavestep/test/vhdl.js";
import { readers } from "./readers.js";

const numbered = (count, text) => Array.from({ length: count }, (_, index) => text(index, index + 1)).join(" ");

function changed(reader, name, old, text) {
  const sample = readers[reader].samples.find((file) => basename(file) === name);
  return [reader, name, readFileSync(sample, "utf8").replace(old, text)];
}

const vhdl = (declarations, statements = "y <= x;") => ["vhdl", "e.vhd", entity(pins, declarations, statements)];
const llvm = (globals, line = "") => ["llvm", "f.ll", `${globals}\ndefine i32 @f() {\n${line}\nret i32 0\n}\n`];
const irsyd = (types) => ["irsyd", "t.irsyd", `\ntype { ${types} }\nprc p { entry e x; exit x; }`];
const dot = (statements) => ["dot", "g.dot", `digraph {\nnode [op=add]\n${statements}\n}`];
const read = ([reader, name, text]) => withFiles({ [name]: text }, (pathOf) => readers[reader].read(pathOf(name)));

it.each([
  // Depth that no bracket shows.
  [/e.vhd:4:\d+: this is too deep to follow/, vhdl("", `y <= x${" + x".repeat(20_000)};`)],
  [/t.irsyd:2:\d+: this is too deep to follow/, irsyd(numbered(10_000, (i, j) => `t${i}: t${j};`))],
  [
    /e.vhd:3:\d+: the nesting is deeper than the limit of 256/,
    vhdl(`subtype t0 is bit; ${numbered(257, (i, j) => `type t${j} is array (0 to 0) of t${i};`)}`),
  ],
  // Short texts that stand for huge things.
  [
    /e.vhd:3:\d+: this type has more than the limit/,
    vhdl(`subtype t0 is bit; ${numbered(60, (i, j) => `type t${j} is record a, b : t${i}; end record;`)}`),
  ],
  [
    /t.irsyd:2:\d+: this type has more than the limit/,
    irsyd(`t0: \`bool; ${numbered(60, (i, j) => `t${j}: \`rec { a b: t${i}; };`)}`),
  ],
  [
    /f.ll:\d+:\d+: this type has more than the limit/,
    llvm(`%t0 = type {}\n${numbered(60, (i, j) => `%t${j} = type { %t${i}, %t${i} }\n`)}`, "%p = alloca %t60"),
  ],
  [/e.vhd:4:\d+: this array is too large/, vhdl("", "y <= (0 to 2000000000 => '0');")],
  [/g.dot:3:1: .* more than the limit of 2000000 edges/, dot(`{${numbered(1415, (i) => `a${i}`)}} ->`.repeat(2) + "z")],
  [
    /k.kiss2:1417: the rows for every state/,
    ["kiss2", "k.kiss2", `.i 1\n.o 1\n${numbered(1415, (i) => `1 * s${i} 1\n`)}`],
  ],
  [/operators.irsyd:6:\d+: a list of more than 500000/, changed("irsyd", "operators.irsyd", "arr 3 0", "arr 500000 0")],
  // Numbers out of range.
  [/g.dot:3:1: "interval" in the node a is wrong: too big/, dot("a [interval=999999]")],
  [/e.vhd:4:\d+: a base must be from 2 to 16/, vhdl("", "y <= x + 0#0#;")],
  [/f.ll:1:\d+: the alignment is no power of two/, llvm("@g = global i8 0, align 0.5", "%v = load i8, ptr @g")],
  [/f.ll:1:1: the data layout "p:12:8" is not supported/, llvm('target datalayout = "p:12:8"')],
  [/f.ll:3:\d+: this type is larger than any address/, llvm("", "%p = getelementptr [99999999999 x i8], ptr null")],
  [/f.ll:3:1: a value of 8000 bits/, llvm("", "store [1000 x i8] zeroinitializer, ptr null")],
  [/units.json:11:\d+: "memory.latency" .* too big/, changed("target", "units.json", '"latency": 2', '"latency": 1e9')],
  [/arrays.ir:\d+:\d+: .* this mul takes 1000000000 cycles/, changed("target", "units.json", '"32": 2', '"32": 1e9')],
  // A schedule that falls further behind its process in each round.
  [
    /loop.ir:43:1: .* each round of a loop leaves one more "%mul: /,
    changed("schedule", "loop.ir", "mul 3:i32, %x.1", "mul 1:i32, %x.1"),
  ],
  // Errors that had no line, or a garbled cause.
  [/l.csv:2: there is no file .*xxx, with or without/, ["list", "l.csv", `design\n${"x".repeat(5000)}`]],
  [/g.dot:3:2: this is not a text file/, dot("a\0")],
  [/g.dot:3:4: "units.mul" in the graph is wrong/, dot('a; units="mul=-1"')],
  [/g.dot:3:4: there is no unit kind "mull"/, dot('a; units="mull=1"')],
  [/loop.json:5:12: there is no unit kind "mull"/, changed("graph", "loop.json", '"mul": 2.5', '"mull": 2.5')],
  [/g.dot:3:3: expected a name, but found "\/\* \/\*/, dot(`a ${"/* ".repeat(100_000)}`)],
  [/units.json:4:12: a clock of 0.1 ns is too short/, changed("target", "units.json", '"clock": 20', '"clock": 0.1')],
  [/calls.json:5:\d+: n needs an integer, not an object/, changed("inputs", "calls.json", "-128", "{}")],
])("refuses with %s", async (message, input) => {
  await expect(read(input)).rejects.toThrow(message);
});

it("skips a title above the heading of a design list", async () => {
  const files = { "l.csv": 'A "title", and more\n\nGraph;mul\ng;2\n', "g.dot": "" };
  const subjects = await withFiles(files, (pathOf) => readers.list.read(pathOf("l.csv")));
  expect(subjects).toMatchObject([{ name: "g", settings: { units: { mul: 2 } } }]);
});

it("reads back an object of several megabytes", () => {
  const object = `object @o: [5000000 x i8] = "${"ab".repeat(5_000_000)}"`;
  const { storage } = parseIr(`wavestep 1\nmodule f() top @f\n${object}\nprocess @f\n^e:\nreturn\nend`, "f.ir");
  expect([storage[0].initial.length, storage[0].initial.at(-1)]).toEqual([5_000_000, 0xab]);
});

it("takes no length from an array parameter whose length is a variable", () => {
  const declaration = "void f(int x[the_number_of_words_that_the_caller_gives], int y[n2], int z[const static 3]) {";
  expect([...arrayLengths(declaration, "f")]).toEqual([["z", 3]]);
});
