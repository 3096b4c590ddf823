import { defineView } from "@wavestep/pass-manager";
import { power, powerOptions, type PowerEstimate } from "./power.js";
import { figure, sideBySide, type Row } from "./side-by-side.js";

const rows: Row<PowerEstimate>[] = [
  ["gates", ({ gates }) => figure(gates)],
  ["switching in a cycle", ({ switching }) => figure(switching)],
  ...(["units", "registers", "memories", "multiplexers", "logic", "control"] as const).map(
    (part): Row<PowerEstimate> => [`${part}, mW`, ({ parts }) => figure(parts[part])],
  ),
  ["dynamic power, mW", ({ dynamic }) => figure(dynamic)],
  ["power-delay product, pJ", ({ powerDelayProduct }) => figure(powerDelayProduct)],
];

export const powerView = defineView({
  name: "power",
  summary: "Estimates the dynamic power and the power-delay product, before and after binding.",
  takes: "binding",
  options: powerOptions,
  show(binding, options, { target, analyse }) {
    const stages = { before: analyse(power, binding.schedule, options), after: analyse(power, binding, options) };
    const conditions = `at ${figure(stages.after.frequency)} MHz and an activity of ${options.activity}`;
    const { name } = binding.schedule.module;
    return {
      text: `Estimated power of ${name} on ${target.name}, ${conditions}\n${sideBySide(stages, rows)}`,
      data: { target: target.name, activity: options.activity, ...stages },
    };
  },
});
