import {
  BddManager,
  consultations,
  cover,
  FALSE,
  mostVariables,
  NodeBudgetExceeded,
  not,
  TRUE,
  type Bdd,
} from "@wavestep/bdd";
import { present, type Guard, type Value } from "@wavestep/ir";
import { findAtoms, type AtomOptions } from "./atoms.js";
import { Conditions } from "./conditions.js";
import type { UsageLogic } from "./logic.js";
import type { Region } from "./region.js";

export interface GuardOptions extends AtomOptions {
  readonly nodeBudget: number;
}

/** Decision diagrams whose variables are a region's atoms. */
export class DiagramLogic implements UsageLogic<Bdd> {
  readonly always = TRUE;
  readonly never = FALSE;
  readonly #variables: ReadonlyMap<Value, number>;

  constructor(
    readonly bdd: BddManager,
    readonly atoms: readonly Value[],
  ) {
    this.#variables = new Map(atoms.map((atom, variable) => [atom, variable]));
  }

  variableOf(atom: Value): number | undefined {
    return this.#variables.get(atom);
  }

  atomAt(variable: number): Value {
    return present(this.atoms[variable]);
  }

  /** A flag that no branch tests has no variable, and nothing reads its formula. */
  atom(value: Value): Bdd {
    const variable = this.variableOf(value);
    return variable === undefined ? FALSE : this.bdd.variable(variable);
  }

  not(f: Bdd): Bdd {
    return not(f);
  }

  and(f: Bdd, g: Bdd): Bdd {
    return this.bdd.and(f, g);
  }

  or(f: Bdd, g: Bdd): Bdd {
    return this.bdd.or(f, g);
  }

  forget(f: Bdd, isForgotten: (atom: Value) => boolean): Bdd {
    const variables = this.bdd.support(f).filter((variable) => isForgotten(this.atomAt(variable)));
    return this.bdd.exists(f, variables);
  }

  consult(f: Bdd): [Value, Bdd][] {
    return [...consultations(this.bdd, f)].map(([variable, cases]) => [this.atomAt(variable), cases]);
  }

  /** A sum of products on the atoms that holds wherever `lower` does, and only where `upper` does. */
  toGuard(lower: Bdd, upper = lower): Guard {
    return cover(this.bdd, lower, upper).map((cube) =>
      [...cube].map(([variable, holds]) => ({ condition: this.atomAt(variable), holds })),
    );
  }
}

/** The guards of a region as decision diagrams (Kountouris and Wolinski 2000, §2), so equal guards are one number. */
export class Guards extends Conditions<Bdd> {
  readonly bdd: BddManager;
  declare readonly logic: DiagramLogic;

  /** Throws `NodeBudgetExceeded` if the region has too many atoms, or its guards too many nodes. */
  constructor(region: Region, options: GuardOptions) {
    const { atoms, opaque } = findAtoms(region, options);
    if (atoms.length > mostVariables) throw new NodeBudgetExceeded(options.nodeBudget);
    const logic = new DiagramLogic(budgetedManager(options.nodeBudget), atoms);
    super(region, logic, { identities: options.identities, isOpaque: (value) => opaque.has(value) });
    this.bdd = logic.bdd;
  }
}

/** Its work is bounded as well as its size. */
export function budgetedManager(nodeBudget: number): BddManager {
  return new BddManager({ nodeBudget, stepBudget: 10 * nodeBudget });
}

/** What `work` gives, or undefined if its decision diagrams outgrow their budget. */
export function withinBudget<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof NodeBudgetExceeded) return undefined;
    throw error;
  }
}
