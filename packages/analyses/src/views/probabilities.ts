import { counted, edgesOf, formatLocation, present, table, zip } from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { z } from "zod";
import { Region } from "../guards/region.js";
import { loops } from "../loops.js";
import { probabilities, probabilitySource } from "../probabilities.js";
import { byProcess } from "./by-process.js";
import { drawFlow } from "./flow.js";
import { Wording } from "./wording.js";

const percent = (chance = 0): string => `${Number((100 * chance).toFixed(1))}%`;

export const probabilitiesView = defineView({
  name: "probabilities",
  summary: "Shows the chance of each edge of each branch, and where that comes from.",
  takes: "behaviour",
  options: z.object({ from: probabilitySource.default("auto") }),
  show(module, options, { analyse }) {
    const odds = analyse(probabilities, module, options).branches;
    return byProcess(module, (process, prefix) => {
      const forest = analyse(loops, process);
      const wording = new Wording(new Region(forest.order, forest));
      const branches = forest.order
        .filter((block) => odds.has(block))
        .map((block) => {
          const { source, chances } = present(odds.get(block));
          const edges = zip(edgesOf(block), chances).map(([{ condition, target }, probability]) => ({
            condition: condition ? wording.operand(condition) : null,
            target: target.name,
            line: target.location.line,
            probability,
          }));
          return { ...block.terminator.location, source, edges };
        });
      const rows = branches.flatMap((branch) =>
        branch.edges.map(({ condition, line, probability }, index) => [
          ...(index === 0 ? [formatLocation(branch), branch.source] : ["", ""]),
          ...[percent(probability), condition ?? "else", `to line ${line}`],
        ]),
      );
      return {
        text: `${process.name}: ${counted(branches.length, "choice")}\n${table(rows)}`,
        data: { branches },
        drawing: drawFlow(process, prefix, (edge, block) =>
          percent(odds.get(block)?.chances[edgesOf(block).indexOf(edge)]),
        ),
      };
    });
  },
});
