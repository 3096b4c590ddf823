import { TRUE, type Bdd, type Cube } from "@wavestep/bdd";
import type { ProcessGuards } from "../guards/index.js";
import { Encoding } from "./smt.js";
import type { Theory } from "./theory.js";
import type { Z3 } from "./z3.js";

/** What a query costs, in the solver's steps, before the solver has taken any. */
const [stepsPerQuery, stepsPerAtom] = [2000, 200];

/** One hard query may take this much of the budget, so that it leaves some for the easy ones. */
const mostPerQuery = 0.25;

/** Bit-exact reasoning by Z3. Its budget is in the solver's own steps, so the answers do not depend on the machine. */
export class BitVectorTheory implements Theory {
  readonly #run: (commands: string) => string;
  readonly #encoding: Encoding;
  #steps: number;

  constructor(guards: ProcessGuards, steps: number, z3: Z3) {
    this.#encoding = new Encoding(guards);
    this.#steps = steps;
    const options = `(set-option :rlimit ${Math.ceil(steps * mostPerQuery)}) (set-logic QF_BV)`;
    this.#run = (commands) => z3(this, () => [options, ...this.#encoding.definitions()], commands);
  }

  explore(f: Bdd, variables: readonly number[], found: (outcome: Cube) => Bdd): boolean {
    if (this.#steps <= 0) return false;
    // Each atom gets a name, so that the solver turns it into bits once and not again for each assertion.
    const nameOf = (variable: number): string => `a${variable}`;
    const namings = variables.map(
      (it) => `(declare-const ${nameOf(it)} Bool) (assert (= ${nameOf(it)} ${this.#encoding.atom(it)}))`,
    );
    const atoms = variables.map(nameOf).join(" ");
    this.#run(`(push) ${namings.join(" ")}`);
    try {
      for (let assertion = this.#encoding.formula(f, nameOf); ;) {
        const verdict = this.#check(assertion, variables.length);
        if (verdict !== "sat") return verdict === "unsat";
        const truths = [...this.#run(`(get-value (${atoms}))`).matchAll(/\(a(\d+) (true|false)\)/g)];
        if (truths.length < variables.length) return false;
        const covered = found(new Map(truths.map(([, variable, truth]) => [Number(variable), truth === "true"])));
        if (covered === TRUE) return true;
        assertion = `(not ${this.#encoding.formula(covered, nameOf)})`;
      }
    } finally {
      this.#run("(pop)");
    }
  }

  #check(assertion: string, atoms: number): string {
    if (this.#steps <= 0) return "unknown";
    const printed = this.#run(`(get-info :rlimit) (assert ${assertion}) (check-sat) (get-info :rlimit)`);
    const [before = 0, after = 0] = [...printed.matchAll(/:rlimit (\d+)/g)].map(([, count]) => Number(count));
    this.#steps -= stepsPerQuery + atoms * stepsPerAtom + after - before;
    return printed.includes("(error") ? "unknown" : (/^(un)?sat$/m.exec(printed)?.[0] ?? "unknown");
  }
}
