import {
  countOnes,
  groupBy,
  maximum,
  multiplexerFigure,
  sum,
  type Location,
  type Operand,
  type State,
  type Target,
} from "@wavestep/ir";
import type { ProductTerm } from "./product-terms.js";

/**
 * A `port` is a memory's. A `selection` is a multiplexer that the schedule itself has, and `logic` is other glue. A port
 * of a register file is a `bus`.
 */
export type ComponentKind = "unit" | "register" | "port" | "pin" | "selection" | "logic" | "bus";

/** A part of the datapath. Before binding, it may be a pool of units, ports or registers that are not told apart. */
export interface Component {
  readonly kind: ComponentKind;
  readonly name: string;
  /** The kind of unit, if it is one. */
  readonly resource?: string;
  /** How many the pool holds. After binding it is 1. */
  readonly copies: number;
  readonly width: number;
  /** Of all the copies, without the multiplexers before them. */
  readonly area: number;
  readonly location?: Location;
  readonly inputs: Map<string, Input>;
}

export interface Input {
  readonly component: Component;
  readonly name: string;
  /** Whether the controller must say when it takes its data. */
  needsEnable: boolean;
  readonly transfers: Transfer[];
}

/** One use of an input. */
export interface Transfer {
  readonly input: Input;
  readonly state: State;
  readonly operand: Operand;
  /** More than one if the paths to the state leave the operand in different places. */
  readonly signals: readonly Signal[];
  /** The transfer that puts it on a bus first, if it takes one. */
  readonly via?: Transfer;
  /** When it happens. */
  readonly terms: readonly ProductTerm[];
  readonly location: Location;
}

export interface Signal {
  /** Equal for signals on the same wires, or on those of the same pool. */
  readonly net: string;
  /** Equal for signals that are on the same wires whatever the binding. */
  readonly identity: string;
  /** None for a constant, and several for a concatenation. */
  readonly drivers: readonly Component[];
  /** Those that are not constant, as a mask. */
  readonly varying: bigint;
  /** If it is a constant. */
  readonly bits?: bigint;
}

/**
 * The different sources of an input, over all copies of its component. Before binding, different values count as
 * different sources until every copy is wired to every member of the pool that they come from.
 */
export function sourceCount({ component, transfers }: Input): number {
  const byNet = groupBy(
    transfers.flatMap(({ signals }) => signals),
    ({ net }) => net,
  );
  return sum(byNet.values(), (signals) => {
    const members = maximum(signals[0]?.drivers ?? [], ({ copies }) => copies, 1);
    const identities = new Set(signals.map(({ identity }) => identity)).size;
    return members === 1 && component.copies === 1 ? 1 : Math.min(identities, members * component.copies);
  });
}

/** The 2:1 multiplexers before an input. One with n inputs counts as n - 1 (Gajski et al. 1992, §3.3). */
export function multiplexerCount(input: Input): number {
  return Math.max(0, sourceCount(input) - input.component.copies);
}

export function multiplexerBits({ inputs }: Component): number {
  return sum(inputs.values(), (input) => multiplexerCount(input) * maximum(input.transfers, (it) => it.operand.width));
}

/** A unit or a register needs no logic for the bits that are constant in all that it takes. */
export function ownArea({ kind, area, inputs, width, copies }: Component): number {
  const sources = [...inputs.values()].map(({ transfers }) => transfers.flatMap(({ signals }) => signals));
  const share = (signals: readonly Signal[]): number => {
    const isOneConstant = signals.every(({ net, drivers }) => drivers.length === 0 && net === signals[0]?.net);
    return isOneConstant
      ? 0
      : countOnes(signals.reduce((all, { varying, bits = 0n }) => all | varying | bits, 0n)) / width;
  };
  return (kind === "unit" || kind === "register") && copies === 1 && sources.length > 0
    ? area * maximum(sources, share)
    : area;
}

/** The sources of a pool's input are taken to be spread evenly over its copies. Constant bits need no gates. */
export function multiplexerArea({ kind, inputs, copies }: Component, target: Target): number {
  const holds = kind === "register" && !target.estimates.hasEnable ? copies : 0;
  return sum(inputs.values(), (input) => {
    const [count, width] = [multiplexerCount(input) + holds, maximum(input.transfers, ({ operand }) => operand.width)];
    const used = Math.min(copies, count);
    const arms = new Map(
      input.transfers.flatMap(({ signals }) => signals).map(({ net, varying }) => [net, countOnes(varying)]),
    );
    const share =
      (sum(arms.values(), (bits) => bits) + holds * maximum(arms.values(), (bits) => bits)) /
      ((arms.size + holds) * width);
    return used && share * used * multiplexerFigure(target, "area", 1 + count / used, width);
  });
}
