import {
  isConstant,
  maximum,
  newValue,
  present,
  type Controller,
  type ControlState,
  type Operand,
  type State,
} from "@wavestep/ir";
import { anyTaken, departuresOf, mayLeave } from "../departures.js";
import { high, low, type Wiring } from "../wiring.js";

/** The iterations that are under way in a state of a wound loop: one at each interval from the youngest step to the oldest. */
export interface Stage {
  readonly interval: number;
  readonly youngest: number;
  readonly oldest: number;
  readonly isDraining: boolean;
}

export function stageOf({ attributes: { interval, youngest, oldest, draining } = {} }: State): Stage | undefined {
  const isWound = typeof interval === "number" && typeof youngest === "number" && typeof oldest === "number";
  return isWound ? { interval, youngest, oldest, isDraining: draining === true } : undefined;
}

/**
 * The pipeline control block (§4.4): a ring of I states, a shift register with a valid bit for each stage, and a flush
 * flag. The prologue's, the kernel's and the epilogues' signals are decoded from those. The shift register is also the
 * D circuit's delay, since the block is done when the last valid bit reaches the end. Conditions need no shift registers
 * here, since the datapath already passes them from stage to stage.
 */
export function buildPipelineBlock(
  wiring: Wiring,
  { states, name }: Controller,
  stages: ReadonlyMap<Operand, Stage>,
): void {
  const [rest, entry, working] = [present(states[0]), present(states[1]), states.slice(1)];
  const stageAt = ({ output }: ControlState): Stage => present(stages.get(output));
  const { interval } = stageAt(entry);
  const departures = working.flatMap((state) => departuresOf(wiring, state));
  const onward = departures.filter(({ target }) => target !== rest);
  const flushing = onward.filter(({ source, target }) => stageAt(target).isDraining && !stageAt(source).isDraining);
  const returning = departures.filter(({ target }) => target === rest);

  const start = anyTaken(wiring, departuresOf(wiring, rest), `${name}.start`);
  const [flush, done] = [anyTaken(wiring, flushing, `${name}.flush`), anyTaken(wiring, returning, `${name}.done`)];
  const flag = (label: string, sets: Operand, clears: Operand): Operand => {
    const { output, arms } = wiring.register(`${name}.${label}`, 1, { reset: 0n });
    arms.push({ select: sets, data: high }, { select: clears, data: low });
    return output;
  };
  const [isBusy, isFlushed] = [flag("busy", start, done), flag("flushed", flush, start)];
  const neverStalls = working.every((state) => isConstant(mayLeave(wiring, state)));
  const advances = neverStalls ? isBusy : anyTaken(wiring, departures, `${name}.advances`);
  const isFirst = flag("first", start, wiring.both(entry.output, advances, `${name}.entered`));
  const ring = buildRing(wiring, name, interval, advances, done);
  const valid = buildValidBits(wiring, name, {
    count: Math.floor(maximum(working, (state) => stageAt(state).oldest) / interval) + 1,
    speculated: Math.floor(maximum(flushing, ({ target }) => stageAt(target).youngest - 1) / interval),
    signals: { start, advances, flush, isFlushed, wraps: present(ring.at(-1)) },
  });

  wiring.connect(rest.output, wiring.not(isBusy, `${name}.idle`));
  wiring.connect(entry.output, isFirst);
  for (const state of working.slice(1)) {
    const { youngest, oldest, isDraining } = stageAt(state);
    const validAt = (step: number): Operand => valid[Math.floor(step / interval)] ?? low;
    const mayHoldOlder = working
      .map(stageAt)
      .some((it) => it.youngest === youngest && it.isDraining === isDraining && it.oldest > oldest);
    const ones = [present(ring[youngest % interval]), isBusy, validAt(youngest), validAt(oldest)];
    const zeros = [validAt(youngest - interval), mayHoldOlder ? validAt(oldest + interval) : low];
    (isDraining ? ones : zeros).push(isFlushed);
    if (oldest === 0) zeros.push(isFirst);
    const literals = [...new Set(ones), ...zeros.map((signal) => wiring.not(signal))];
    wiring.connect(
      state.output,
      literals.reduce((a, b) => wiring.both(a, b, `at.${state.name}`)),
    );
  }
}

/** Gives its states' signals. A ring of one state is only logic (§4.5). */
function buildRing(wiring: Wiring, name: string, interval: number, advances: Operand, done: Operand): Operand[] {
  if (interval === 1) return [high];
  const states = Array.from({ length: interval }, (_, offset): ControlState => {
    return { name: `${name}.${offset}`, output: newValue(`in.${name}.${offset}`, 1), transitions: [] };
  });
  const first = present(states[0]);
  for (const [offset, { transitions }] of states.entries())
    transitions.push({ condition: done, target: first }, { condition: advances, target: states[offset + 1] ?? first });
  wiring.add({ kind: "controller", name: `${name}.ring`, states });
  return states.map(({ output }) => output);
}

interface Shifting {
  readonly count: number;
  /** How many stages come before the one that tests whether to go on. A flush drops their iterations. */
  readonly speculated: number;
  readonly signals: Record<"start" | "advances" | "flush" | "isFlushed" | "wraps", Operand>;
}

function buildValidBits(wiring: Wiring, name: string, { count, speculated, signals }: Shifting): Operand[] {
  const { start, advances, flush, isFlushed, wraps } = signals;
  let incoming = wiring.not(wiring.anyOf([flush, isFlushed], `${name}.stops`), `${name}.initiates`);
  return Array.from({ length: count }, (_, stage) => {
    const { output, arms } = wiring.register(`${name}.valid${stage}`, 1, { reset: 0n });
    const kept = stage < speculated ? wiring.both(output, wiring.not(flush), `${name}.kept${stage}`) : output;
    arms.push(
      { select: start, data: stage === 0 ? high : low },
      { select: advances, data: wiring.select(wraps, incoming, kept, `${name}.next${stage}`) },
    );
    incoming = kept;
    return output;
  });
}
