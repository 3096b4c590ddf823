import { BindingTiming, maximum, type Binding, type Transfer, type Transfers } from "@wavestep/ir";

/**
 * Adds interconnect to a binding, for the transfers that have time for it. How much it needs depends on how many use it,
 * so the least slack that a transfer must have is raised until no path is made late.
 */
export function whereAffordable(
  binding: Binding,
  transfers: Transfers,
  add: (hasTime: (transfer: Transfer) => boolean) => Binding,
): Binding {
  const [direct, { budget }] = [new BindingTiming(binding, transfers), transfers.library];
  const allowed = Math.max(budget, direct.critical?.time ?? 0);
  for (let least = 0; ;) {
    const changed = add((transfer) => least <= budget && direct.slackOf(transfer) >= least - 1e-9);
    const { late, critical } = new BindingTiming(changed, transfers);
    const excess = maximum(late.values(), ({ time }) => time - budget, (critical?.time ?? 0) - allowed);
    if (excess <= 1e-9) return changed;
    if (least > budget) return binding;
    least += Math.max(excess / 2, budget / 32);
  }
}
