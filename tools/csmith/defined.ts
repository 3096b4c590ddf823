import { execute, inScratchFolder, MissingProgram } from "@wavestep/backends";

const errors = ["return-type", "implicit", "int-conversion", "incompatible-pointer-types", "sequence-point"];
const strict = [...errors, "uninitialized", "maybe-uninitialized"].map((warning) => `-Werror=${warning}`);
/** Csmith itself points into packed structs, so alignment is not checked. */
const sanitised = [
  "-fsanitize=address,undefined",
  "-fno-sanitize=alignment",
  "-fno-sanitize-recover=all",
  "-ftrivial-auto-var-init=pattern",
];
const run = ["timeout", "2", "env", "ASAN_OPTIONS=detect_stack_use_after_return=1:detect_leaks=0", "./a.out"] as const;

/**
 * Whether GCC finds no undefined behaviour in a program. It must compile without certain warnings, end under the address
 * and undefined-behaviour sanitisers, and print the same whether its variables start as zeros or as a pattern.
 */
export function isDefined(text: string): Promise<boolean> {
  // The host's `long` has 64 bits. Without its `L`, a literal has the width and the sign that it has for us.
  const native = text.replace(/\b((?:0x[\dA-F]+|\d+)U?)L\b/g, "$1");
  return inScratchFolder([["program.c", native]], async (folder) => {
    const printedWith = async (flags: readonly string[]): Promise<string> => {
      await execute(["gcc", ...flags, "program.c"], folder);
      return execute(run, folder);
    };
    try {
      const plain = await printedWith([...strict, "-ftrivial-auto-var-init=zero"]);
      return plain === (await printedWith(sanitised));
    } catch (error) {
      if (error instanceof MissingProgram) throw error;
      return false;
    }
  });
}
