import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { Chance, present } from "@wavestep/ir";
import { withFiles } from "@wavestep/testing";
import { Pool, type Limits } from "@wavestep/workbench";
import type { Work } from "./attempt.js";
import { mutate } from "./mutations.js";
import { readers } from "./readers.js";
import type { Verdict } from "./verdict.js";

export interface Mutant {
  /** That of its sample. */
  readonly name: string;
  readonly bytes: Buffer;
}

export interface Tally {
  accepted: number;
  refused: number;
  readonly faults: { readonly seed: number; readonly fault: string }[];
}

export function mutantOf(reader: string, seed: number): Mutant {
  const [{ samples }, chance] = [present(readers[reader]), new Chance(seed)];
  const [sample, donor] = [chance.pick(samples), chance.pick(samples)];
  const text = mutate(readFileSync(sample, "latin1"), readFileSync(donor, "latin1"), chance);
  return { name: basename(sample), bytes: Buffer.from(text, "latin1") };
}

/** Has one worker process read mutants in turn, and replaces it when one hangs or takes too much memory. */
export class Fuzzer {
  readonly #pool: Pool;

  constructor(limits: Limits) {
    this.#pool = new Pool({ script: fileURLToPath(new URL("worker.js", import.meta.url)), size: 1, limits });
  }

  read(reader: string, mutant: Mutant): Promise<Verdict> {
    return withFiles({}, (pathOf) => this.#read(reader, mutant, pathOf));
  }

  run(reader: string, from: number, count: number): Promise<Tally> {
    return withFiles({}, async (pathOf) => {
      const tally: Tally = { accepted: 0, refused: 0, faults: [] };
      for (let seed = from; seed < from + count; seed++) {
        const verdict = await this.#read(reader, mutantOf(reader, seed), pathOf);
        if (typeof verdict === "string") tally[verdict]++;
        else tally.faults.push({ seed, ...verdict });
      }
      return tally;
    });
  }

  close(): void {
    this.#pool.close();
  }

  async #read(reader: string, { name, bytes }: Mutant, pathOf: (name: string) => string): Promise<Verdict> {
    for (const file of readers[reader]?.companions ?? []) copyFileSync(file, pathOf(basename(file)));
    const work: Work = { reader, file: pathOf(name) };
    writeFileSync(work.file, bytes);
    const answer = await this.#pool.ask<Verdict>(work);
    if ("reply" in answer) return answer.reply;
    return { fault: answer.loss.status === "crashed" ? `crashed: ${answer.loss.message}` : answer.loss.status };
  }
}
