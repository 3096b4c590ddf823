import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { program, run } from "../../../schedulers/test/designs.js";
import { everyCall, transform } from "../../test/modules.js";

/** A loop over `%i` from `%from` to `%to`, on a memory of 13 words, which is then printed. Indices wrap at 16. */
function loopOf(body, stride) {
  const words = Array.from({ length: 13 }, (_, it) => it);
  return `module f(from: u4, to: u4) top @f
    memory @m: [13 x i8] = [${words.map((it) => 3 + 7 * it).join()}]
    process @f
    ^entry(%from: i4, %to: i4):
      branch ^loop(%from)
    ^loop(%i: i4):
      ${[1, 2, 3].map((back) => `%i${back}: i4 = sub %i, ${back}:i4`).join("\n")}
      ${body}
      %next: i4 = add %i, ${stride}:i4
      %more: i1 = ne %next, %to
      branch ^loop(%next) if %more, ^exit
    ^exit:
      return
    end`;
}

async function loadsInLoop(body, { stride = 1, ...options } = {}) {
  const calls = everyCall({ from: 4, to: 4 });
  const operations = await transform(loopOf(body, stride), [{ pass: "load-reuse", ...options }], calls);
  const first = operations.findIndex(({ result }) => result?.name === "i1");
  return operations.slice(first).filter(({ opcode }) => opcode === "load").length;
}

const window = `%a: i8 = load @m, %i1
  %b: i8 = load @m, %i
  %c: i8 = load @m, %i3
  print "%u %u %u\\n", %a, %b, %c`;
const recurrence = (store) => `%a: i8 = load @m, %i1
  %b: i8 = load @m, %i3
  %sum: i8 = add %a, %b
  %odd: i1 = trunc %sum
  print "%u\\n", %sum
  ${store}`;

describe("from every start to every end, even past the memory's last word", () => {
  it("a window takes one load, whichever way it slides", async () => {
    expect([await loadsInLoop(window), await loadsInLoop(window, { stride: -1 })]).toEqual([1, 1]);
  });

  it("a recurrence takes none", async () => {
    expect(await loadsInLoop(recurrence("store @m, %i, %sum"), { words: 3 })).toBe(0);
  });

  it("a word that would wait longer than `words` is loaded", async () => {
    expect(await loadsInLoop(recurrence("store @m, %i, %sum"), { words: 2 })).toBe(1);
  });

  it("a loop must save twice the two cycles that it takes to load three words first", async () => {
    expect([await loadsInLoop(window, { iterations: 3 }), await loadsInLoop(window, { iterations: 4 })]).toEqual([
      3, 1,
    ]);
  });

  it("a load of the word that its own iteration stores stays", async () => {
    expect(await loadsInLoop(recurrence("store @m, %i1, %sum"))).toBe(1);
  });

  it.each([
    ["a conditional store", "store @m, %i, %sum if %odd"],
    ["a second store", "store @m, %i, %sum\nstore @m, %i2, %a"],
    ["a store at an unknown index", "%where: i4 = trunc %sum\nstore @m, %where, %sum"],
  ])("%s keeps both loads", async (_, store) => expect(await loadsInLoop(recurrence(store))).toBe(2));
});

describe("under fast, in Icarus", () => {
  const input = Array.from({ length: 260 }, (_, it) => BigInt((it * it) % 97));
  const cyclesOf = async (body) => {
    const design = await program(`void f(int x[260], int y[256]) { for (int i = 0; i < 256; i++) ${body}; }`, {
      x: input,
    });
    return (await run(design, { pipeline: "fast", simulator: "icarus" })).cycles[0];
  };

  it("five loads in an iteration take one cycle, though two ports would need three", async ({ skip }) => {
    requireTool("iverilog", skip);
    expect(await cyclesOf("y[i] = x[i] + x[i + 1] + x[i + 2] + x[i + 3] + x[i + 4]")).toBeLessThan(256 + 12);
  });

  it("a copy uses both ports", async ({ skip }) => {
    requireTool("iverilog", skip);
    expect(await cyclesOf("y[i] = x[i]")).toBeLessThan(128 + 8);
  });
});
