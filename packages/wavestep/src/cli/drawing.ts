import { extname } from "node:path";
import { demand, wholeFile } from "@wavestep/ir";

/** What a file of this name should hold: the DOT itself, or its picture. A graph's `layout` chooses the engine. */
export async function drawingFor(file: string, dot: string): Promise<string> {
  const ending = extname(file).toLowerCase();
  demand([".svg", ".dot", ".gv"].includes(ending), "a drawing's name must end in .svg or .dot", wholeFile(file));
  if (ending !== ".svg") return dot;
  const { instance } = await import("@viz-js/viz");
  return (await instance()).renderString(dot, { format: "svg" });
}
