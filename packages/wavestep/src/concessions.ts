import { existsSync } from "node:fs";
import { FixedTimingError, WavestepError, type Stepping, type Warning } from "@wavestep/ir";
import type { Settings } from "./configure.js";

export interface Concession {
  readonly clock?: number;
  readonly timing?: Stepping["timing"];
  /** Says what was conceded, and why. The first attempt has none. */
  readonly warning?: Warning;
}

/**
 * A design that cannot keep its source's cycles gets another attempt with what the user has left open: a longer clock
 * if that is enough, or else free timing.
 */
export function withConcessions<T>(
  { clock, target, pipeline = "", timing }: Settings & Pick<Concession, "timing">,
  work: (concession: Concession) => Promise<T>,
): Promise<T> {
  const isClockOpen =
    clock === undefined && target === undefined && typeof pipeline === "string" && !existsSync(pipeline);
  const attempt = async (concession: Concession): Promise<T> => {
    try {
      return await work(concession);
    } catch (error) {
      if (!(error instanceof FixedTimingError)) throw error;
      const { reason, location, neededClock } = error;
      if (neededClock && isClockOpen && !concession.warning) {
        const text = `${reason}, so it has that; --timing free keeps the clock instead`;
        return attempt({ clock: neededClock, warning: { text, location } });
      }
      if (timing) throw new WavestepError(`${reason}; --timing free lets a step take more cycles`, location);
      const text = `${reason}; so the timing is free: a step may take several cycles, and ends with ap_ready`;
      return attempt({ timing: "free", warning: { text, location } });
    }
  };
  return attempt({});
}
