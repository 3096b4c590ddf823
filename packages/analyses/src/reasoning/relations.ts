import { NodeBudgetExceeded, not, someCube, type Bdd, type Cube } from "@wavestep/bdd";
import { connectedGroups, isValue } from "@wavestep/ir";
import type { ProcessGuards } from "../guards/index.js";
import { contradict } from "./relation-graph.js";
import type { Relation } from "./relation.js";
import type { Theory } from "./theory.js";

/** What one relation in one graph counts for, in the steps of the solver that take about as long. Searches add more. */
const stepsPerRelation = 4;

/** Tries outcomes against the relation graph, and learns from each contradiction not to try it again. */
export class RelationTheory implements Theory {
  /** The variables in groups. It knows nothing that ties one group to another. */
  readonly groups: readonly (readonly number[])[];
  #spent = 0;
  readonly #relations: readonly (Relation | undefined)[];

  constructor(
    private readonly guards: ProcessGuards,
    private readonly steps: number,
  ) {
    this.#relations = guards.logic.atoms.map((atom) => guards.numbers.relationOf(atom));
    const valuesOf = (variable: number): unknown[] => this.#relations[variable]?.operands.filter(isValue) ?? [];
    this.groups = connectedGroups([...this.#relations.keys()], valuesOf);
  }

  explore(f: Bdd, variables: readonly number[], found: (outcome: Cube) => Bdd): boolean {
    const { bdd } = this.guards;
    for (let cube = someCube(bdd, f); cube; cube = someCube(bdd, f)) {
      const outcome = this.#contradict([...cube]) ? cube : this.#completed(cube, variables);
      f = bdd.and(f, not(this.#contradict([...outcome]) ? this.#core(outcome) : found(outcome)));
    }
    return true;
  }

  #completed(cube: Cube, variables: readonly number[]): Cube {
    const outcome = new Map(cube);
    for (const variable of variables.filter((it) => !cube.has(it))) {
      outcome.set(variable, this.#contradict([...outcome, [variable, false]]));
    }
    return outcome;
  }

  /** A part of a contradictory outcome from which nothing can be left out. */
  #core(outcome: Cube): Bdd {
    let literals = [...outcome];
    for (const literal of [...outcome]) {
      const others = literals.filter((other) => other[0] !== literal[0]);
      if (this.#contradict(others)) literals = others;
    }
    return this.guards.bdd.conjunction(new Map(literals));
  }

  #contradict(literals: readonly (readonly [number, boolean])[]): boolean {
    this.#spent += stepsPerRelation * (1 + literals.length) + literals.length ** 2 / 16;
    if (this.#spent > this.steps) throw new NodeBudgetExceeded(this.steps, "steps");
    const relations = literals.flatMap(([variable, holds]) => {
      const relation = this.#relations[variable];
      return relation ? [{ ...relation, holds: relation.holds === holds }] : [];
    });
    return contradict(relations);
  }
}
