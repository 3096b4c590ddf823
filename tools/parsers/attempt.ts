import { present } from "@wavestep/ir";
import { readFileSync } from "node:fs";
import { readers } from "./readers.js";
import { judge, type Verdict } from "./verdict.js";

export interface Work {
  readonly reader: string;
  readonly file: string;
}

/** What a worker does with each file. */
export function attempt({ reader, file }: Work): Promise<Verdict> {
  return judge(() => present(readers[reader]).read(file), readFileSync(file, "latin1"));
}
