/** What the solver's WebAssembly module offers. */
interface Module {
  ccall(name: string, result: "string", types: readonly string[], operands: readonly unknown[]): string;
}

/**
 * Runs SMT-LIB commands in the context that `owner` has, which `preamble` sets up. Gives what they print, which is
 * nothing once the solver has run out of memory or of stack.
 */
export type Z3 = (owner: object, preamble: () => Iterable<string>, commands: string) => string;

let loaded: Promise<Z3> | undefined;

/**
 * Loads Z3, once. Its own API solves on threads, which keep Node from exiting; its interpreter of SMT-LIB can be called
 * directly. There is one context at a time, so that nothing is left to free.
 */
export function loadZ3(): Promise<Z3> {
  return (loaded ??= import("z3-solver").then(async ({ init }) => {
    const { Z3: api, em } = await init();
    const module: Module = em;
    const configuration = api.mk_config();
    let current: { owner: object; context: ReturnType<typeof api.mk_context> } | undefined;
    const run = (commands: string): string => {
      const printed = module.ccall(
        "Z3_eval_smtlib2_string",
        "string",
        ["number", "string"],
        [current?.context, commands],
      );
      // Running out of steps between two checks is reported as an error.
      if (/^\(error (?!.*(resource limit|canceled))/m.test(printed))
        throw new Error(`Z3 refused a command: ${printed}`);
      return printed;
    };
    let hasCrashed = false;
    return (owner, preamble, commands) => {
      try {
        if (hasCrashed) return "";
        if (current?.owner !== owner) {
          if (current) api.del_context(current.context);
          current = { owner, context: api.mk_context(configuration) };
          for (const line of preamble()) run(line);
        }
        return run(commands);
      } catch (error) {
        if (!(error instanceof Error) || !["RuntimeError", "RangeError"].includes(error.name)) throw error;
        [hasCrashed, loaded] = [true, undefined];
        return "";
      }
    };
  }));
}
