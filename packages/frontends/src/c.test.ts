import { operationsOf, printIr } from "@wavestep/ir";
import { parseCall } from "@wavestep/simulator";
import { checkAgainstSource, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure } from "wavestep";
import { loadSource } from "./load.js";

const load = (text, options) => withFiles({ "f.c": text }, (pathOf) => loadSource([pathOf("f.c")], options));

/** Takes a source through every pass, against Clang's own run of it. */
async function check(source, ...lists) {
  const { signature } = source.design();
  return checkAgainstSource(
    source,
    lists.map((list) => parseCall(list, signature)),
    await configure(),
  );
}

const results = async (text, ...lists) => (await check(await load(text), ...lists)).map(({ result }) => result);

describe("C agrees with Clang's WebAssembly", () => {
  it("in _BitInt, __int128 and _Bool", async () => {
    const text = `
      static _BitInt(13) history[3];
      unsigned _BitInt(100) f(_BitInt(13) a, unsigned _BitInt(100) b, _Bool c, __int128 *wide) {
        history[c] += a * a;
        *wide = *wide * a / 7 + ((__int128)history[1] << 90);
        return c ? b * b + history[0] : b % 1000003 - (a >> 2);
      }`;
    expect((await results(text, "-4096,0x10000000000000000,0,5", "63,0x4000000000001,1,-9"))[1]).toBe(2n ** 51n + 1n);
  });

  it("in records passed and returned by value, by pointer and in arrays", async () => {
    const text = `
      typedef struct { unsigned low : 3; int middle : 9; long long wide : 40; union { short half[2]; unsigned char byte[4]; } u; } Rich;
      struct __attribute__((packed)) Odd { char tag; int word; short half; };
      struct Point { short x, y; };
      struct One { int only; };
      static struct Odd odds[3] = { { 1, 0x01020304, -2 } };
      static Rich bump(Rich r, int i) { r.low++; r.middle -= 300; r.wide <<= 9; r.u.byte[i & 3] ^= 0xff; return r; }
      struct Point f(struct Point p, struct One one, Rich *rich, struct Point path[2]) {
        int i = one.only;
        *rich = bump(bump(*rich, i), i + 1);
        odds[i % 3].word += odds[0].word + odds[i % 3].half--;
        path[i & 1] = p;
        return (struct Point){ p.y + rich->middle, odds[i % 3].word >> 8 };
      }`;
    expect(await results(text, "0x00050003,1,0x123456789abcdef,[1,2,3,4]", "7,2,0,[]", "9,0,-1,[]")).toHaveLength(3);
  });

  it("in pointers that are stored, compared, subtracted, tagged, and that mix arguments with locals", async () => {
    const text = `
      #include <stdint.h>
      struct Node { struct Node *next; int value; };
      static struct Node c = { 0, 3 }, b = { &c, 2 }, a = { &b, 1 }, *head = &a;
      static int grid[2][3][4], *cursor = &grid[1][0][1];
      int f(int n, int x[4], int y[4], int *out) {
        int local[4] = { 5, 6, 7, 8 }, sum = 0, *choices[] = { x, y, local, cursor };
        int *p = choices[n & 3];
        for (int *q = p; q != p + 4; q++) *q += q - p + n;
        *(n & 4 ? out : &sum) += *(int *)(((uintptr_t)p | 1) & ~3);
        struct Node *reversed = 0;
        while (head) { struct Node *next = head->next; head->next = reversed; reversed = head; head = next; }
        for (head = reversed; reversed; reversed = reversed->next) sum = sum * 10 + reversed->value;
        return sum + (p == local) + (p == x) * 2 + local[3] + grid[1][1][0];
      }`;
    const lists = [0, 1, 2, 3, 4, 7].map((n) => `${n},[1,2,3,4],[9,8,7,6],100`);
    expect((await results(text, ...lists))[0]).toBe(1321n + 2n + 8n);
  });

  it("in one condition that is tested twice, pointers to packed members, and arithmetic on addresses", async () => {
    const text = `
      static struct __attribute__((packed)) { char tag; int word, other; } packed[2] = { { 1, 2, 3 }, { 4, 5, 6 } };
      static int ping[2], pong[2];
      int f(int a, int b) {
        int low = a < b ? a : b, high = a < b ? b : a;
        int *from = a & 1 ? ping : pong, *to = a & 1 ? pong : ping, *member = &packed[b & 1].word;
        to[b & 1] = from[b & 1] + ++*member;
        return 100 * (high - low) + 10 * to[b & 1] + (((unsigned)ping ^ (unsigned)pong) != 0);
      }`;
    expect(await results(text, "1,3", "4,1")).toEqual([261n, 431n]);
  });

  it("in a switch into a loop, and a goto into another", async () => {
    const text = `
      int f(int n) {
        int sum = 0, rounds = (n + 3) / 4;
        switch (n % 4) {
          case 0: do { sum += 1;
          case 3: sum += 10;
          case 2: sum += 100;
          case 1: sum += 1000; } while (--rounds > 0);
        }
        if (n & 1) goto middle;
        while (n > 0) { sum++; middle: n -= 2; }
        switch (sum) { case 1 ... 1000: return -1; default: return sum; }
      }`;
    expect(await results(text, "1", "6", "8")).toEqual([-1n, 2214n, 2226n]);
  });

  it("in calls through pointers, without prototypes, and to inline functions", async () => {
    const text = `
      inline int twice(int x) { return 2 * x; }
      static int negate(int x) { return -x; }
      int old();
      static int (*const table[])(int) = { twice, negate };
      static int apply(int (*g)(int), int x) { return g(g(x)); }
      int f(int n) { return table[n & 1](n) + apply(twice, n) + old(n, 1); }
      int old(a, b) int a; char b; { return a + b; }`;
    expect(await results(text, "4", "5")).toEqual([29n, 21n]);
  });

  it("in memcpy, memmove and memset of every length and alignment", async () => {
    const text = `
      #include <string.h>
      void f(int n, int k, unsigned char bytes[24], unsigned words[40]) {
        unsigned copy[40];
        memcpy(copy, words, sizeof copy);
        memset((char *)copy + k, n, n);
        memmove(bytes + k, bytes + 3, n);
        memmove(copy + 1, copy, 12);
        memcpy(bytes + 17, copy + k, 7);
        memcpy(words, copy, 4 * k + n);
      }`;
    const bytes = `[${Array.from({ length: 24 }, (_, index) => index + 1)}]`;
    const outcomes = await check(
      await load(text),
      ...["0,0", "5,1", "11,6"].map((list) => `${list},${bytes},${bytes}`),
    );
    expect(outcomes[1].outputs.bytes.slice(0, 7)).toEqual([1n, 4n, 5n, 6n, 7n, 8n, 7n]);
  });

  it("in builtins", async () => {
    const text = `
      #include <stdlib.h>
      void f(int a, int b, long long out[15]) {
        int r; unsigned u; long long *o = out;
        *o++ = abs(a | 1); *o++ = llabs(a * 5LL);
        *o++ = __builtin_popcount(a); *o++ = __builtin_clz(a | 1); *o++ = __builtin_ctzll(a | 1LL << 40);
        *o++ = __builtin_bswap32(a); *o++ = __builtin_bitreverse16(a);
        *o++ = __builtin_rotateleft32(a, b); *o++ = __builtin_rotateright8(a, b);
        *o++ = __builtin_add_overflow(a, b, &r) * 2LL + r; *o++ = __builtin_mul_overflow((unsigned)a, (unsigned)b, &u) * 2LL + u;
        *o++ = __builtin_expect(a, 0); *o++ = __builtin_elementwise_max(a, b);
        *o++ = __builtin_elementwise_add_sat(a, b); *o++ = __builtin_elementwise_sub_sat((unsigned)a, (unsigned)b);
      }`;
    const [first] = await check(await load(text), "-7,3", "0,0", "2147483647,33", "-2147483648,-1");
    expect(first.outputs.out.slice(0, 5)).toEqual([7n, 35n, 30n, 0n, 0n]);
  });

  it("in exit, abort and assert, from any depth", async () => {
    const text = `
      #include <assert.h>
      #include <stdlib.h>
      static int calls;
      static int inner(int n) { if (n == 1) exit(7); if (n == 2) abort(); assert(n != 3); return n; }
      static int outer(int n) { int r = inner(n); calls++; return r + inner(n - 4); }
      int f(int n) { return outer(n) + 100 * calls; }`;
    expect(await results(text, "1", "2", "3", "5", "8")).toEqual([7n, 134n, 134n, 7n, 212n]);
  });

  it("in printing strings, and floating-point values that are only bits", async () => {
    const text = `
      #include <stdio.h>
      static const char *names[] = { "zero", "one" };
      void f(unsigned long long bits) {
        union { unsigned long long bits; double d; float f; } u = { bits };
        double copy = u.d;
        char text[4] = { 'a' + (bits & 1), 'b' };
        printf("%f %.0f %12.3e %g %#.3g %-+10.1f| %G %.20g %f\\n", copy, copy, copy, copy, copy, copy, copy, u.f, 0.5);
        printf("%s %6s %-6s| %.1s %5.2s|", names[bits & 1], text, text, text, "constant");
        puts(text); putchar('!'); fprintf(stderr, "%zu\\n", sizeof(long));
      }`;
    const doubles = [
      "0x4004000000000000",
      "0",
      "0xc08f3fff00000001",
      "0x7ff000007f800000",
      "0x3f1a36e2eb1c432d",
      "0x412e847fc0000000",
      "0x00400000",
    ];
    const [first] = await check(await load(text), ...doubles);
    expect(first.printed).toBe(
      "2.500000 2    2.500e+00 2.5 2.50 +2.5      | 2.5 0 0.500000\nzero     ab ab    | a    co|ab\n!4\n",
    );
  });

  it("in several files, with includes, -I and -D", async () => {
    const files = {
      "src/main.c":
        '#include "../common.h"\n#include <config.h>\n#include EXTRA\nstatic int own = 1;\nint main(int argc, char **argv) { return other() + own + shared + BASE + MORE; }',
      "src/other.c":
        '#include "../common.h"\n#include "./../common.h"\nstatic int own = 20;\nint shared = 300;\nint other(void) { return own * SCALE; }',
      "src/more/extra.h": "#define MORE 50000",
      "common.h": "#pragma once\nenum { ONCE };\nextern int shared;\nint other(void);",
      "include/config.h": "#define BASE 4000",
    };
    const source = await withFiles(files, (pathOf) =>
      loadSource([pathOf("src/main.c"), pathOf("src/other.c")], {
        includeFolders: [pathOf("include")],
        macros: ["SCALE=2", 'EXTRA="more/extra.h"'],
      }),
    );
    expect((await check(source, ""))[0].result).toBe(54341n);
  });
});

it("keeps the source's names, lines, array sizes and record fields", async () => {
  const source = await load(`#define N 3
    typedef short Row[N + 1];
    typedef Row Alias;
    static struct { int count : 5; char tags[2]; } record;
    static unsigned f(const Row m[2 * N], Alias r, int k[static restrict 2], signed char *out, long (*whole)[5]) {
      return record.count * m[1][2];
    }`);
  const module = source.design();
  expect(printIr(module)).toContain("module f(m: s16[24], r: s16[4], k: s32[2], out: s8*, whole: s32[5]) -> u32");
  expect(printIr(module)).toContain("object @record: record 4 (count: i5 bit 0, tags: [2 x i8] bit 8)");
  expect(operationsOf(module).find(({ opcode }) => opcode === "mul").location).toMatchObject({ line: 6, column: 27 });
});

describe("what cannot be synthesised is refused at its place", () => {
  it.each([
    ["int f(int a) {\n return a +; }", "f.c:2:12: expected expression"],
    ['#include "absent.h"', "f.c:1:10: 'absent.h' file not found"],
    [
      "int g(int);\nint f(int a) { return a ? g(a) : 0; }\nint g(int a) {\n return f(a - 1); }",
      "f.c:4:9: recursion cannot be synthesised: g calls f",
    ],
    ["int f(int a) {\n return a * 1.5; }", "f.c:2:9: floating-point arithmetic cannot be synthesised"],
    ["float f(float a, float b) {\n return a * b + a; }", "f.c:2:15: floating-point arithmetic"],
    ["#include <stdlib.h>\nint f(int n) { int *p = malloc(n); return *p; }", "f.c:2:25: malloc cannot be synthesised"],
    ["int (*hook)(int);\nint f(int a) { return hook(a); }", "f.c:2:23: this function pointer cannot be resolved"],
    ["int f(int (*g)(int)) { return g(1); }", "f.c:1: the top's argument g is a function pointer"],
    ["int g(int);\nint f(int a) { return g(a); }", "f.c:2:23: the function g is called, but no file defines it"],
    ["extern int g;\nint f(void) { return g; }", "f.c:2:22: g is declared, but no file defines it"],
    ["int f(int n) {\n int a[n]; return a[0]; }", "f.c:2:2: an array whose length is not a constant"],
    ["int f(int *a, int n) {\n return a[n]; }", "f.c:2:9: the top's argument a is used as an array"],
    ["int f(void) {\n return *(int *)0x40000000; }", "f.c:2:9: this access is to a fixed address"],
    ['int printf(const char *, ...);\nint f(void) { return printf("x"); }', "the result of printf is not available"],
    [
      "static int big[1 << 24];\nint f(int i) { return big[i]; }",
      "f.c:1: big takes 67108864 bytes, more than the limit",
    ],
    [`int f(int a) { return ${"(".repeat(300)}a${")".repeat(300)}; }`, "bracket nesting level exceeded maximum of 256"],
    ["int a(void) { return 1; }\nint b(void) { return 2; }", "f.c:1: name the top with --top; the candidates are a, b"],
    [
      "int g;\n__attribute__((constructor)) void h(void) { g = 1; }\nint f(void) { return g; }",
      "f.c: constructor and destructor",
    ],
    ["int x;", "f.c:1: no function is defined"],
  ])("case %$", async (text, message) => {
    await expect(load(text).then((source) => check(source))).rejects.toThrow(message);
  });

  it("lists the candidates for a missing top", async () => {
    await expect(
      load("int x;\nint first(void) { return 1; }\nint second(void) { return 2; }", { top: "frist" }),
    ).rejects.toThrow(
      'there is no function "frist" to be the top; did you mean "first"? The candidates are first, second',
    );
  });
});
