import { operationsOf } from "@wavestep/ir";
import { describe, expect, it } from "vitest";
import { configure, synthesise, verify } from "wavestep";
import { program, testDesign } from "../../../schedulers/test/designs.js";
import { range } from "../../test/modules.js";

/** Gives the figures of the first array, and the loads and stores that reach the RTL. */
async function pack({ source, calls }, options) {
  const configuration = await configure({ pipeline: "xtractor", passOptions: { "field-packing": options } });
  const { hdl, report, binding } = await synthesise(source.design(), configuration, { workload: { calls } });
  expect((await verify(source, hdl, calls)).mismatch).toBeUndefined();
  const count = (wanted) => operationsOf(binding.schedule.module).filter(({ opcode }) => opcode === wanted).length;
  const [figures] = report.figures.packing ?? [];
  const words = figures?.words.map(({ fields }) => fields.join("+"));
  return { ...figures, words, accesses: [count("load"), count("store")], notes: report.notes.map(({ text }) => text) };
}

describe("the reads and writes of Ellervee 2000, §7.2", () => {
  // Over 128 user cells on a channel, so that a block ends.
  const cells = range(400).map((it) => ({
    oam_channel: BigInt(it % 3 === 0 ? 3 : it % 12),
    user_channel: it % 7 === 0 ? 11n : 3n,
    restart: BigInt(it % 190 === 0 || it % 12 === 11),
    total: BigInt(65400 + (it % 130)),
    sequence: BigInt(it % 4),
  }));

  it.each([
    [{ width: 8 }, [6, 7], ["TUC2", "TUC2s", "MSN2", "MSN2s"]],
    [{ width: 16 }, [6, 6], ["TUC2", "TUC2s", "MSN2+MSN2s"]],
    [{ width: 32, merges: 1 }, [5, 5], ["TUC2+TUC2s", "MSN2", "MSN2s"]],
    [{ width: 32 }, [5, 4], ["TUC2+TUC2s", "MSN2+MSN2s"]],
    // By hand: 2 reads and a write for the OAM cell, a read and a write for the user cell, and 3 accesses of TUC2s.
    [{ width: 32, writes: "all" }, [4, 4], ["TUC2+MSN2+MSN2s", "TUC2s"]],
  ])("IH11 with %o has %j", async (options, accesses, words) => {
    const { source } = await testDesign("papers/ih11");
    const packed = await pack({ source, calls: cells }, options);
    expect(packed).toMatchObject({ before: 13, accesses, words });
    expect(packed.steps.at(-1)?.accesses ?? 13).toBe(packed.after);
  });

  it.each([
    [4, [3, 7], ["ft", "gp", "ee"]],
    [8, [2, 5], ["ft+ee", "gp"]],
    [16, [1, 3], ["ft+ee+gp"]],
  ])("FMCG in words of %i bits has %j", async (width, accesses, words) => {
    const packed = await pack(await testDesign("papers/fmcg"), { width });
    expect(packed).toMatchObject({ before: 10, accesses, words });
    expect(packed.steps.at(-1)?.accesses ?? 10).toBe(packed.after);
  });
});

it("a profile packs the fields that are used together most often, not in most places", async () => {
  const design = await program(
    `struct { unsigned char a, b, c; } t[4] = {{1, 2, 3}, {4, 5, 6}, {7, 8, 9}};
    int f(int n, int rare) {
      int sum = 0;
      for (int i = 0; i < n; i++) sum += t[i & 3].a * t[i & 3].c;
      if (rare) sum += t[n & 3].a * t[n & 3].b + t[rare & 3].a * t[rare & 3].b;
      return sum;
    }`,
    { n: 9n, rare: 0n },
    { n: 6n, rare: 1n },
  );
  expect((await pack(design, { width: 16 })).words).toEqual(["a+b", "c"]);
  expect((await pack(design, { width: 16, counts: "profile" })).words).toEqual(["a+c", "b"]);
});

it("pointers may be stored, passed and chosen, and records copied whole", async () => {
  const design = await program(
    `struct node { struct node *next; short key; signed tag : 3; union { char low; short all; } u; } pool[7];
    static int walk(struct node *p) {
    #pragma HLS inline off
      int sum = 0;
      for (; p; p = p->next) sum = 3 * sum + p->key * p->tag + p->u.all;
      return sum;
    }
    int f(int n) {
      struct node *head = 0;
      for (int i = 0; i < 6; i++) {
        struct node *p = n & 1 ? &pool[i] : pool + 5 - i;
        p->next = head, p->key = n * i - 9, p->tag = i + n, p->u.all = -300, p->u.low = i, head = p;
      }
      pool[6] = *head;
      return walk(&pool[6]) - walk(head->next);
    }`,
    ...[1n, 2n, 77n].map((n) => ({ n })),
  );
  const { before, after } = await pack(design, { width: 64 });
  expect(after).toBeLessThan(before);
});

it("writes stay apart if a read between them may see the first", async () => {
  const design = await program(
    `struct { short a, b; } t[16];
    int f(int i, int j, int k) { t[i & 15].a = k; int s = t[j & 15].a; t[i & 15].b = j; return s + t[k & 15].b; }`,
    { i: 1n, j: 1n, k: 1n },
  );
  expect(await pack(design, {})).toMatchObject({ words: ["a", "b"], before: 4, after: 4 });
});

it("an array that is reached as bytes is left whole, with the reason", async () => {
  const design = await program(
    "struct { short a, b; } t[3] = {{1, 2}};\nint f(int n) { t[1].b = n; return ((char *)t)[n]; }",
    { n: 6n },
  );
  expect((await pack(design, {})).notes).toEqual([
    expect.stringMatching(/^t is left whole: the access at .*f\.c:2:\d+ is not always/),
  ]);
});
