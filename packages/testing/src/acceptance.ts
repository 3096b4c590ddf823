import { execute, ghdlStandard, inScratchFolder, topOf } from "@wavestep/backends";
import type { Hdl } from "@wavestep/ir";

/**
 * Throws unless the tools of a hardware flow have nothing to say about the text. Verilog goes through Verilator's
 * `-Wall`, but for file names and unused bits, and through Yosys's `check`, with no latch. GHDL analyses VHDL with
 * warnings as errors, and synthesises it.
 */
export function checkAcceptance(hdl: Hdl): Promise<void> {
  const [file, top] = [`design.${hdl.extension}`, topOf(hdl)];
  return inScratchFolder([[file, hdl.text]], async (folder) => {
    if (hdl.language === "vhdl") {
      await execute(["ghdl", "-a", ghdlStandard(hdl), "-Werror", file], folder);
      await execute(["ghdl", "--synth", ghdlStandard(hdl), "--out=none", top], folder);
      return;
    }
    await execute(["verilator", "--lint-only", "-Wall", "-Wno-DECLFILENAME", "-Wno-UNUSED", file], folder);
    const script = `read_verilog ${file}; hierarchy -top ${top}; proc; flatten; check -assert; select -assert-none t:*latch*`;
    await execute(["yosys", "-q", "-p", script], folder);
  });
}
