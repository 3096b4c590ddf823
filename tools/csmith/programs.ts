import { readFileSync } from "node:fs";
import { execute, inScratchFolder } from "@wavestep/backends";
import { present } from "@wavestep/ir";

/** These only bound a program's size and fix the form of its text. Every feature that is on by default stays on. */
const options = [
  ...["--max-funcs", "4", "--max-block-depth", "3", "--max-expr-complexity", "6", "--max-array-len-per-dim", "4"],
  ...["--no-argc", "--concise"],
];

/** A shorter program seldom does more than return a constant. */
const bytes = { least: 3000, most: 16000 };
const candidatesPerSeed = 100;

/** Csmith would otherwise describe the host. */
const platform = "integer size = 4\npointer size = 4\n";

/**
 * Stands for csmith.h. Each global is printed instead of hashed: that names the one that is wrong, and spares every
 * design the same 9,000 cycles of making a CRC table.
 */
const runtime = String.raw`#include <limits.h>
#include <stdint.h>
int printf(const char *, ...);
#define transparent_crc(value, name, flag) printf(name " = %llx\n", (unsigned long long)(value))
#define crc32_gentab()
#define platform_main_begin()
#define platform_main_end(checksum, flag)
#define STATIC static
#define FUNC_NAME(name) safe_##name
#define UNDEFINED(value) (value)
#define LOG_INDEX
#define LOG_EXEC
`;

const include = '#include "csmith.h"\n';

/** Csmith's program for the first of the seeds 100 × `seed`, 100 × `seed` + 1… whose size is in range. */
export function generate(seed: number): Promise<string> {
  return inScratchFolder([["platform.info", platform]], async (folder) => {
    for (let candidate = seed * candidatesPerSeed; ; candidate++) {
      const text = await execute(["csmith", "--seed", `${candidate}`, ...options], folder);
      const program = text.slice(text.indexOf(include));
      if (program.length >= bytes.least && program.length <= bytes.most) return program;
    }
  });
}

/** Makes a program one file, with just those of Csmith's arithmetic wrappers that it calls. */
export function standalone(program: string): string {
  const names = new Set(Array.from(program.matchAll(/\bsafe_(\w+)/g), ([, name]) => name));
  const header = names.size > 0 ? readFileSync("/usr/include/csmith/safe_math.h", "utf8") : "";
  const definitions = [...header.matchAll(/^STATIC \w+\s+FUNC_NAME\((\w+)\).*?^}\n/gms)];
  const wrappers = [...names].map(
    (name) =>
      present(
        definitions.find(([, defined]) => defined === name),
        `safe_${name} in safe_math.h`,
      )[0],
  );
  return program.replace(include, () => runtime + wrappers.join(""));
}
