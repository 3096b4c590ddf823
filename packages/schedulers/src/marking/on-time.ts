import {
  Catalogue,
  conditionsOf,
  getOrInsert,
  isStart,
  maximum,
  Numbering,
  isConstant,
  argumentsOf,
  present,
  zip,
  entryOf,
  type Operand,
  type UnitLibrary,
} from "@wavestep/ir";
import type { Issue, Underway } from "../control-flow/signal.js";
import { buildMachine, type MarkedMachine, type MarkedState } from "./machine.js";
import type { Marking } from "./marked-flow.js";

/** Each round leaves less time in the states that are still late. */
const mostRounds = 4;

/** Data on its way into the multiplexer of a register, a memory's port or a limited unit, in one state. */
interface Delivery {
  /** Equal for the deliveries that share the multiplexer. */
  readonly sink: unknown;
  /** Equal for those that share one of its inputs. */
  readonly source: unknown;
  readonly width: number;
  /** The nanoseconds that its path takes, and the part of those that is meant for the multiplexer. */
  readonly time: number;
  readonly allowed: number;
}

/**
 * Builds the machines so that their multiplexers meet the clock. The library allows for small ones before registers, and
 * for one source from each operation elsewhere. But many paths of many states may end at one register, or copy one
 * operation. A state that reaches such a multiplexer late, or with many conditions to decode, is grown again with less time.
 */
export function buildOnTime(flows: readonly Marking[], library: UnitLibrary): MarkedMachine[] {
  const [{ target }, numbers] = [library, new Numbering<unknown>()];
  const catalogue = new Catalogue(library);
  const built = new Map(flows.map((flow) => [flow, buildMachine(flow)]));
  for (let round = 0; target.chaining && round < mostRounds; round++) {
    const states = [...built].flatMap(([flow, machine]) =>
      machine.states.map((state) => ({
        flow,
        state,
        deliveries: deliveriesIn(flow, state, target.loadDelay, numbers),
      })),
    );
    const sources = new Map<unknown, Set<unknown>>();
    for (const { sink, source } of states.flatMap(({ deliveries }) => deliveries))
      getOrInsert(sources, sink, () => new Set()).add(source);
    const excessOf = ({ sink, width, allowed }: Delivery): number =>
      catalogue.multiplexerDelay(present(sources.get(sink)).size, width) - allowed;

    const tightened = states.filter(({ flow, state, deliveries }) => {
      const late = deliveries.filter((it) => !library.fits(it.time + excessOf(it)));
      return flow.reserve(state.start.place, maximum(late, excessOf));
    });
    if (tightened.length === 0) break;
    for (const flow of new Set(tightened.map((it) => it.flow))) built.set(flow, buildMachine(flow));
  }
  return [...built.values()];
}

function deliveriesIn(flow: Marking, marked: MarkedState, loadDelay: number, numbers: Numbering<unknown>): Delivery[] {
  const { state, start, exits, issues } = marked;
  const producers = new Map<Operand | undefined, Issue>(issues.map((it) => [it.operation.result, it]));
  const arrivals = new Map<Operand, Underway>(start.underway);
  const readyAt = (operand: Operand): number => {
    const issue = producers.get(operand);
    return issue ? (issue.timing.latency > 0 ? 0 : issue.end.time) : (arrivals.get(operand)?.timing.outputDelay ?? 0);
  };
  const delivery = (sink: unknown, data: Operand, time: number, allowed = loadDelay): Delivery => {
    const source = producers.get(data) ?? (isConstant(data) ? data.bits : data);
    return { sink, source, width: data.width, time, allowed };
  };

  const tested = state.transitions.flatMap(({ guard }) => conditionsOf(guard));
  const decided = maximum(tested, readyAt);
  const decoding = flow.decodingDelay(new Set(tested).size);
  const handed = exits.flatMap(({ to, handed: operands }) =>
    zip<Operand, unknown>(operands, to ? flow.places.liveAt(to.place) : [flow.process]).flatMap(([data, register]) => {
      const isInPlace = data === register && !producers.has(data) && !arrivals.has(data);
      if (isInPlace) return [];
      return [delivery(register, data, readyAt(data)), delivery(register, data, decided, loadDelay - decoding)];
    }),
  );
  const issued = issues.flatMap(({ operation, end: { time }, timing: { resource, multiplexerDelay }, unit }) =>
    argumentsOf(operation).flatMap((data, position) => {
      if (operation.opcode === "write") return delivery(operation.storage, data, time);
      if (isStart(operation)) return delivery(entryOf(operation.callee).parameters[position], data, time);
      if (!resource || resource.limit === Infinity) return [];
      return delivery(`${numbers.of(resource)} ${unit} ${position}`, data, time, multiplexerDelay);
    }),
  );
  return [...handed, ...issued];
}
