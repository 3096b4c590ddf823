import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { requireTool, withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { isDefined } from "./defined.js";
import { reduce } from "./reduce.js";

it("runs a campaign, and resumes it", ({ skip }) => {
  for (const tool of ["csmith", "iverilog", "ghdl"]) requireTool(tool, skip);
  return withFiles({}, (pathOf) => {
    for (const count of ["1", "2"]) {
      const words = ["jiti", "tools/csmith/index.ts", "--count", count, "--out", pathOf("run")];
      const { status, stdout } = spawnSync("npx", words, { encoding: "utf8" });
      expect([status, stdout]).toEqual([0, expect.stringContaining(`| all | ${count} | 0 | 0 | 0 | 0 |`)]);
    }
    expect(readFileSync(pathOf("run/results.jsonl"), "utf8").match(/"agrees"/g)).toHaveLength(2);
  });
});

it.for([
  [true, "return a[1] + (0xFFFFFFFFL == -1 ? 0 : a[n]);"],
  [false, "return a[n] > 9;"],
  [false, 'int *p = 0; printf("%d", *p);'],
  [false, 'int b[2]; b[0] = 0; printf("%d", b[n - 1]);'],
  [false, 'int *p; { int b = 1; p = &b; } printf("%d", *p);'],
  [false, 'printf("%d", 0x7FFFFFFF + n);'],
  [false, "n = n++;"],
])("finds that it is %s that this is defined: %s", async ([expected, body], { skip }) => {
  requireTool("gcc", skip);
  expect(await isDefined(`int printf(const char *, ...); int a[2], n = 2; int main(void) { ${body} }`)).toBe(expected);
});

it("reduces a program to what the fault and its definedness need", async ({ skip }) => {
  requireTool("gcc", skip);
  const program = `#include "csmith.h"
static int32_t g_1 = 5;
static int32_t *g_2 = 0;
static int32_t g_3 = 7;
int main (void)
{
    for (g_3 = 0; g_3 < 2; g_3++)
    {
        g_2 = &g_1;
    }
    g_3 = 4;
    transparent_crc(*g_2 + (g_3 ^ 2), "g_1", 0);
}
`;
  const failure = { outcome: "wrong result" };
  const judge = async (text) => (text.includes("(*g_2") ? failure : { outcome: "agrees" });
  const reduced = await reduce(program, failure, judge, 600);
  expect(reduced).toContain("g_2 = &g_1;");
  expect(reduced).not.toContain("g_3");
});
