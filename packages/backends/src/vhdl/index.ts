import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";
import { printVhdl } from "./entity.js";

export const vhdl = definePass({
  name: "vhdl",
  summary: "Prints the netlist as one file of VHDL.",
  takes: "netlist",
  leaves: "hdl",
  prerequisites: ["controller"],
  options: z.object({
    standard: z.literal([93, 2008]).default(93).describe("The edition. Tools for 2008 also take the text for 93."),
  }),
  run: (netlist, { standard }) => printVhdl(netlist, `${standard}`),
});
