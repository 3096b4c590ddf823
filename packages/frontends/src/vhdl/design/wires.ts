import type { Reporting, Tap } from "../lowering/context.js";
import { runAll } from "../lowering/statements.js";
import { overlap, sliceBits } from "../values/bits.js";
import { Probe } from "./probe.js";
import type { Surveyed } from "./survey.js";

/** Where one bit comes from, through assignments that only copy or invert it. */
export interface Origin {
  readonly tap: Tap;
  readonly isInverted: boolean;
  /** One for each assignment on the way. */
  readonly deltas: number;
}

export function originOf(tap: Tap, processes: readonly Surveyed[], reporting: Reporting): Origin {
  let origin: Origin = { tap, isInverted: false, deltas: 0 };
  const seen = new Set<string>();
  for (;;) {
    const { net, low, width } = origin.tap;
    const driver = processes.find(({ drives }) => drives.get(net)?.some((span) => overlap(span, { low, width })));
    const key = `${net.name} ${low}`;
    const source = driver && width === 1 && !seen.has(key) ? copiedBy(driver, origin.tap, reporting) : undefined;
    if (!source) return origin;
    seen.add(key);
    origin = { tap: source.tap, isInverted: origin.isInverted !== source.isInverted, deltas: origin.deltas + 1 };
  }
}

function copiedBy(process: Surveyed, target: Tap, reporting: Reporting): Omit<Origin, "deltas"> | undefined {
  const { shape, scope, variables, location } = process;
  if (shape.kind !== "unclocked") return undefined;
  const probe = new Probe({ ...reporting, scope, depth: 0 }, location);
  const { flow } = probe.context;
  for (const cell of [...variables.keys(), ...[...process.drives.keys()].map((net) => probe.driverOf(net))])
    probe.blur(cell);
  flow.preferFlat(() => runAll(probe.context, shape.body));
  const { logic } = flow;
  const value = logic.word(sliceBits(flow.stored(probe.driverOf(target.net)), target.low, 1));
  const inverse = logic.complemented(value);
  const isListed = (tap: Tap): boolean =>
    shape.sensitivity === "all" || shape.sensitivity.some((it) => it.net === tap.net && overlap(it, tap));
  const tap = process.reads.find(
    (it) => it.width === 1 && isListed(it) && logic.word(probe.read(it)) === (inverse ?? value),
  );
  return tap && { tap, isInverted: inverse !== undefined };
}
