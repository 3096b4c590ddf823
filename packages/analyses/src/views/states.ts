import { counted, describeStates, present, quoteDot, type StateDescription } from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { z } from "zod";
import { byProcess } from "./by-process.js";

type Transition = StateDescription["transitions"][number];

export const statesView = defineView({
  name: "states",
  summary: "Shows the state graph of the pipeline's schedule, with operations in states and conditions on edges.",
  takes: "schedule",
  options: z.object({
    moves: z.boolean().default(false).describe("Whether an edge also shows the values that it renames."),
  }),
  show({ module, machines }, options) {
    return byProcess(module, (process, prefix) => {
      const states = describeStates(present(machines.find((machine) => machine.process === process)));
      const ids = new Map(states.map(({ name }, index) => [name, `${prefix}${index}`]));
      const headingOf = ({ name, awaits }: StateDescription): string => (awaits ? `${name} awaits ${awaits}` : name);
      const labelOf = ({ condition, moves, result }: Transition, { transitions }: StateDescription): string[] =>
        [
          condition || (transitions.length > 1 ? "else" : ""),
          result ? `return ${result}` : "",
          ...(options.moves ? moves : []),
        ].filter(Boolean);

      const lines = states.flatMap((state) => [
        headingOf(state),
        ...state.operations.map((operation) => `  ${operation}`),
        ...state.transitions.map((it) => `  ${[`-> ${it.target ?? "done"}`, ...labelOf(it, state)].join("  ")}`),
      ]);
      const drawing = states.flatMap((state, index) => [
        `${prefix}${index} [shape=box, style=rounded, peripheries=${index === 0 ? 2 : 1}, label=${leftAligned([headingOf(state), ...state.operations])}]`,
        ...state.transitions.map(
          (it) =>
            `${prefix}${index} -> ${ids.get(it.target ?? "") ?? `${prefix}done`} [label=${leftAligned(labelOf(it, state))}]`,
        ),
      ]);
      const returns = states.some(({ transitions }) => transitions.some(({ target }) => !target));
      return {
        text: `${[`${process.name}: ${counted(states.length, "state")}`, ...lines].join("\n")}\n`,
        data: { states },
        drawing: [...drawing, ...(returns ? [`${prefix}done [shape=doublecircle, label=done]`] : [])],
      };
    });
  },
});

function leftAligned(lines: readonly string[]): string {
  return `"${lines.map((line) => `${quoteDot(line).slice(1, -1)}\\l`).join("")}"`;
}
