import { demand, encodings, wholeFile, type Controller } from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";
import { readKiss2 } from "./tables/kiss2.js";
import { tableNames } from "./tables/of-controller.js";

export const stateEncoding = definePass({
  name: "state-encoding",
  summary: "Chooses the codes of the controllers' states.",
  takes: "netlist",
  leaves: "netlist",
  prerequisites: ["controller"],
  options: z.object({
    encoding: z.enum(encodings).default("one-hot").describe("Binary and Gray codes follow the order of the states."),
    codes: z.string().optional().describe("A KISS2 file whose .code lines encode the controller with those states."),
  }),
  run(netlist, { encoding, codes: file }) {
    const given = file === undefined ? undefined : readKiss2(file).codes;
    const codesOf = (controller: Controller): string[] | undefined => {
      const codes = tableNames(controller).flatMap((name) => given?.get(name) ?? []);
      return codes.length === controller.states.length && codes.length === given?.size ? codes : undefined;
    };
    const isUsed = netlist.cells.some((cell) => cell.kind === "controller" && codesOf(cell));
    demand(
      file === undefined || isUsed,
      "no controller has just the states that this file gives codes",
      wholeFile(`${file}`),
    );
    return {
      ...netlist,
      cells: netlist.cells.map((cell) =>
        cell.kind === "controller" ? { ...cell, encoding: codesOf(cell) ?? encoding } : cell,
      ),
    };
  },
});
