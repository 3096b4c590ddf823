import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { WavestepError, wholeFile } from "@wavestep/ir";
import { afterAll, describe, expect, it } from "vitest";
import { Fuzzer, mutantOf } from "./fuzzer.js";
import { readers } from "./readers.js";
import { judge } from "./verdict.js";

const fuzzer = new Fuzzer({ seconds: 60, megabytes: 1024 });
afterAll(() => fuzzer.close());

describe.each(Object.keys(readers))("the reader %s", (reader) => {
  it("accepts its samples", async () => {
    for (const sample of readers[reader].samples)
      expect(await fuzzer.read(reader, { name: basename(sample), bytes: readFileSync(sample) }), sample).toBe(
        "accepted",
      );
  });

  it("gives a result or a located error for each mutant", async () => {
    expect((await fuzzer.run(reader, 0, 40)).faults).toEqual([]);
  });
});

it("makes the same mutant of the same seed", () => {
  expect(mutantOf("vhdl", 7)).toEqual(mutantOf("vhdl", 7));
  expect(mutantOf("vhdl", 7)).not.toEqual(mutantOf("vhdl", 8));
});

it("names the seed of a mutant that is not read in time", async () => {
  const hasty = new Fuzzer({ seconds: 0.001, megabytes: 1024 });
  expect((await hasty.run("vhdl", 5, 1).finally(() => hasty.close())).faults).toEqual([{ seed: 5, fault: "timeout" }]);
});

const place = { file: "f", line: 1, column: 0 };

it.each([
  [new TypeError("slip"), /^an internal error .*slip/],
  [new WavestepError("it failed", place, { cause: new RangeError("slip") }), /^an internal error .*slip/],
  [new WavestepError("bad"), /^no line/],
  [new WavestepError("bad", wholeFile("f")), /^no line/],
  [new WavestepError("there is no undefined", place), /^a garbled message/],
])("takes %s for a fault", async (error, fault) => {
  expect((await judge(() => Promise.reject(error), "")).fault).toMatch(fault);
});
