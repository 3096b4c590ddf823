import { z } from "zod";
import { demand, suggest, type Location } from "../diagnostics.js";

export const masterClock = "ap_clk";

const phaseSchema = z.strictObject({
  name: z
    .string()
    .regex(/^[a-z][a-z0-9]*$/, "a phase's name has only small letters and digits, and starts with a letter")
    .describe("Small letters and digits. Its pin is ap_clk_NAME."),
  start: z.int().nonnegative().describe("The picket at whose beginning its pulse begins. Registers load on that edge."),
  width: z.int().positive().default(1).describe("The pickets that its pulse lasts."),
  polarity: z.enum(["high", "low"]).default("high").describe("Its level during the pulse."),
});

/** A clocking scheme (Chen and Küçükçakar 1997, §3.1). Time is counted in pickets, and a picket is one master cycle. */
export const clockingSchema = z
  .strictObject({
    pickets: z.int().min(2).max(64).describe("The master cycles of the primary cycle, which is every phase's period."),
    phases: z.array(phaseSchema).min(1).describe("The phase clocks, each with a start of its own."),
  })
  .refine(
    ({ pickets, phases }) => phases.every(({ start, width }) => start < pickets && width < pickets),
    "each phase's start and width must be less than the pickets",
  )
  .refine(({ phases }) => new Set(phases.map(({ name }) => name)).size === phases.length, "two phases have one name")
  .refine(
    ({ phases }) => new Set(phases.map(({ start }) => start)).size === phases.length,
    "two phases have one start",
  );

export type Clocking = z.output<typeof clockingSchema>;
export type Phase = Clocking["phases"][number];

export function phaseNamed(clocking: Clocking | undefined, name: string, location?: Location): Phase {
  const phase = clocking?.phases.find((it) => it.name === name);
  const hint = clocking
    ? suggest(
        name,
        clocking.phases.map((it) => it.name),
      )
    : 'it has no "clocking"';
  demand(phase !== undefined, `the target has no phase clock "${name}"; ${hint}`, location);
  return phase;
}

export function pinOfPhase({ name }: Phase): string {
  return `${masterClock}_${name}`;
}

/** How far a time lies into a phase's own cycle. */
function lapseOf({ pickets }: Clocking, { start }: Phase, time: number): number {
  return (time + pickets - start) % pickets;
}

/** A phase's level in each picket, as 0 or 1. */
export function levelsOf(clocking: Clocking, phase: Phase): number[] {
  return Array.from({ length: clocking.pickets }, (_, picket) => {
    const isInPulse = lapseOf(clocking, phase, picket) < phase.width;
    return Number(isInPulse === (phase.polarity === "high"));
  });
}

/**
 * When a statement starts, given its reference time (Table 2). The paper does not say whether synchronisation defers a
 * reference time that is on a primary boundary. Here it does not.
 */
export function startTime(
  clocking: Clocking,
  { clock, sync, offset }: { readonly clock: Phase; readonly sync: boolean; readonly offset: number },
  reference: number,
): number {
  const period = clocking.pickets;
  if (sync) return Math.ceil(reference / period) * period + clock.start + offset * period;
  return offset === 0 ? reference : reference - lapseOf(clocking, clock, reference) + offset * period;
}

/** The picket that a phase's active edge ends. */
export function picketBefore(clocking: Clocking, clock: Phase): number {
  return (startTime(clocking, { clock, sync: false, offset: 1 }, 0) - 1) % clocking.pickets;
}
