import { graphToJson, isGraphFile, readGraph, type Graph } from "@wavestep/frontends";
import { JsonInput, parseIr, readTextFile, signatureOf } from "@wavestep/ir";
import { readCalls, type Call } from "@wavestep/simulator";
import { z } from "zod";
import { jsonText } from "../cli/terminal.js";

/** One input for a pass. It is plain data, so that it can go to another thread, and be written as ordinary files. */
export type Case = GraphCase | ProgramCase;

export interface GraphCase {
  readonly kind: "graph";
  readonly graph: Graph;
}

export interface ProgramCase {
  readonly kind: "program";
  /** A behaviour, as IR. */
  readonly text: string;
  readonly calls: readonly Call[];
  /** These two are as a pipeline file has them. */
  readonly target: object;
  readonly passes: readonly unknown[];
}

/** The names of a program's other files. The commands look for its inputs under this one by themselves. */
export const inputsBeside = (file: string): string => file.replace(/\.ir$/, ".inputs.json");
export const pipelineBeside = (file: string): string => file.replace(/\.ir$/, ".pipeline.json");

export function fileOf({ kind }: Case, stem: string): string {
  return `${stem}.${kind === "graph" ? "json" : "ir"}`;
}

/** The text of each of a case's files. `file` is the graph's or the program's own. */
export function filesOf(sample: Case, file: string): Map<string, string> {
  if (sample.kind === "graph") return new Map([[file, graphToJson(sample.graph)]]);
  const { text, calls, target, passes } = sample;
  return new Map([
    [file, text],
    [inputsBeside(file), jsonText({ version: 1, calls })],
    [pipelineBeside(file), jsonText({ version: 1, target, passes })],
  ]);
}

const pipelineSchema = z.object({ target: z.looseObject({}).default({}), passes: z.array(z.unknown()) });

/** Reads back what `filesOf` gives. */
export function readCase(file: string): Case {
  if (isGraphFile(file)) return { kind: "graph", graph: readGraph(file) };
  const text = readTextFile(file);
  const calls = readCalls(inputsBeside(file), signatureOf(parseIr(text, file)));
  return { kind: "program", text, calls, ...JsonInput.read(pipelineBeside(file)).as(pipelineSchema, "the pipeline") };
}
