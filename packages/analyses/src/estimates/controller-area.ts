import { maximum, Numbering, sum, type State, type Target } from "@wavestep/ir";
import { distinctTerms, type ControlTable } from "./control-table.js";
import type { ProductTerm } from "./product-terms.js";

/** In micrometres, and square micrometres. */
export interface Rectangle {
  readonly width: number;
  readonly height: number;
  readonly area: number;
}

export interface ControllerArea {
  readonly name: string;
  readonly states: number;
  readonly stateBits: number;
  readonly conditions: number;
  /** The bits of the next state, and the control signals. */
  readonly outputs: number;
  /** The different product terms. */
  readonly terms: number;
  /** As standard cells, which share no term. */
  readonly transistors: number;
  /** With a flip-flop for each state, and each different term and output built once. The total area counts this. */
  readonly oneHotTransistors: number;
  /** Null, as `pla` is, if the target has no `layout`. */
  readonly standardCells: Rectangle | null;
  readonly pla: Rectangle | null;
}

export function rectangle(width: number, height: number): Rectangle {
  return { width, height, area: width * height };
}

/** Upper bounds, since no logic is minimised (Gajski et al. 1992, §3.3.2, Eq. 3.6 to 3.9). */
export function controllerArea(table: ControlTable, { estimates, layout }: Target): ControllerArea {
  const { name, states, stateBits, outputs } = table;
  const terms = distinctTerms(outputs.flat());
  const conditions = new Set(terms.flatMap((term) => term.conditions)).size;
  // Eq. 3.7 multiplies an output's literals by its terms, which counts each many times. The book's prose does not.
  const logic = sum(outputs, (products) => {
    const literals = sum(products, (term) => stateBits + term.conditions.length);
    return 2 * literals + 4 * products.length + 2;
  });
  const transistors = logic + stateBits * estimates.registerArea * estimates.transistors;
  const oneHotTransistors = oneHotLogic(table) + states * estimates.registerArea * estimates.transistors;
  const counts = {
    name,
    states,
    stateBits,
    conditions,
    outputs: outputs.length,
    terms: terms.length,
    transistors,
    oneHotTransistors,
  };
  if (!layout) return { ...counts, standardCells: null, pla: null };

  const inputs = stateBits + conditions;
  const tracks = 2 * inputs + maximum(outputs, ({ length }) => length);
  const plaWidth = (inputs + outputs.length) * layout.plaColumn + layout.plaBuffers;
  return {
    ...counts,
    standardCells: rectangle(layout.transistorPitch * transistors, layout.cellHeight + layout.wirePitch * tracks),
    pla: rectangle(plaWidth, layout.plaLatches + layout.plaRow * terms.length),
  };
}

/** An AND or an OR of n inputs has 2n + 2 transistors, and one of a single input is a wire. */
function oneHotLogic({ oneHotOutputs }: ControlTable): number {
  const gate = (inputs: number): number => (inputs > 1 ? 2 * inputs + 2 : 0);
  const states = new Numbering<State>();
  const keyOf = (terms: readonly ProductTerm[]): string =>
    terms.map(({ state, key }) => `${states.of(state)} ${key}`).join();
  const outputs = new Map(oneHotOutputs.map((terms) => [keyOf(terms), terms.length]));
  return (
    sum(distinctTerms(oneHotOutputs.flat()), ({ conditions }) => gate(1 + conditions.length)) +
    sum(outputs.values(), gate)
  );
}
