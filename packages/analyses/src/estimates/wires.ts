import { getOrInsert, maximum, present, type Target } from "@wavestep/ir";
import type { Component } from "./components.js";
import type { Floorplan } from "./floorplan.js";

/** Nanoseconds in the wires that leave a component, and in those that leave a controller. */
export interface WireDelays {
  from(component: Component): number;
  readonly control: number;
}

export const idealWires: WireDelays = { from: () => 0, control: 0 };

/**
 * Lumped RC delays (Gajski et al. 1992, §3.4.1, Eq. 3.11 to 3.13). A data net runs along the stack between its
 * farthest ends. Control and status nets have the bound of §3.4.4: across the stack, and half round a controller.
 */
export function wireDelays(plan: Floorplan, wire: NonNullable<Target["wire"]>): WireDelays {
  const { slices, controllers, readers, heights } = plan;
  const delayOf = (length: number, loads: number): number => {
    const ohms = wire.driverResistance + wire.resistance * length;
    const femtofarads = wire.capacitance * length + wire.loadCapacitance * loads;
    return ohms * femtofarads * 1e-6;
  };
  // Folding a controller's row keeps its area, so it is taken to be square.
  const halfPerimeter = 2 * Math.sqrt(maximum(controllers, ({ standardCells }) => present(standardCells?.area)));
  const across = present(slices.layout?.width) + halfPerimeter;
  const known = new Map<Component, number>();
  const delayFrom = (driver: Component): number => {
    const inputs = [...(readers.get(driver) ?? [])];
    const loads = Math.max(1, inputs.length);
    if (!heights.has(driver)) return delayOf(across, loads);
    const ends = [driver, ...inputs.map(({ component }) => component)].flatMap((it) => heights.get(it) ?? []);
    const length = maximum(ends, (end) => end) + maximum(ends, (end) => -end, -Infinity);
    return delayOf(length, loads);
  };
  return {
    from: (driver) => getOrInsert(known, driver, () => delayFrom(driver)),
    control: delayOf(across, slices.bits),
  };
}
