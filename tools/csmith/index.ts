// Takes Csmith's programs through every named pipeline and scheduler, and compares the hardware with the C itself.
// docs/testing.md has the method and the options.
import { mkdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { execute } from "@wavestep/backends";
import { demand, present, WavestepError } from "@wavestep/ir";
import { Pool } from "@wavestep/workbench";
import { configure, z } from "wavestep";
import { isDefined } from "./defined.js";
import { generate, standalone } from "./programs.js";
import { reduce } from "./reduce.js";
import { describe, isFailure, meetsTarget, printSummary, Results } from "./results.js";
import { settingsOf, setupOf, setupSchema } from "./rotation.js";
import type { Work } from "./serve.js";
import type { Verdict } from "./trial.js";

const text = { type: "string" } as const;
const { values } = parseArgs({
  options: {
    ...{ from: text, count: text, jobs: text, timeout: text, memory: text, out: text, reduce: text },
    ...{ pipeline: text, scheduler: text, simulator: text, again: { type: "boolean" } },
  },
});
const [natural, positive] = [z.coerce.number().int().nonnegative(), z.coerce.number().int().positive()];
const optionsSchema = z.object({
  from: natural.default(0),
  count: natural.default(100),
  jobs: positive.default(1),
  timeout: positive.default(120),
  memory: positive.default(3000),
  out: z.string().default(join(tmpdir(), "wavestep-csmith")),
  reduce: natural.default(0),
  again: z.boolean().default(false),
  ...setupSchema.partial().shape,
});

type Options = z.output<typeof optionsSchema>;

class Campaign {
  readonly results: Results;
  readonly pool: Pool;

  constructor(
    private readonly options: Options,
    private readonly folder: string,
    private readonly commit: string,
  ) {
    this.results = new Results(join(folder, "results.jsonl"));
    this.pool = new Pool({
      script: fileURLToPath(new URL("worker.js", import.meta.url)),
      size: options.jobs,
      limits: { seconds: options.timeout, megabytes: options.memory },
    });
  }

  async run(): Promise<void> {
    const { from, count, again } = this.options;
    const failures = (): number[] => this.results.all.filter(isFailure).map(({ seed }) => seed);
    if (again) await this.pool.each(failures(), (seed) => this.#try(seed, this.results.bySeed.get(seed)));
    for (let seeds; (seeds = this.results.missing(from, count)).length > 0;) {
      await this.pool.each(seeds, (seed) => this.#try(seed));
    }
    if (this.options.reduce > 0) await this.pool.each(failures(), (seed) => this.#reduce(seed));
  }

  async #try(seed: number, usual = setupOf(seed)): Promise<void> {
    const { pipeline = usual.pipeline, scheduler = usual.scheduler, simulator = usual.simulator } = this.options;
    const [program, setup] = [await generate(seed), { pipeline, scheduler, simulator }];
    const verdict = await this.#judge({ program, setup });
    const result = { seed, ...setup, ...verdict, bytes: program.length, commit: this.commit };
    this.results.add(result);
    if (isFailure(result)) writeFileSync(join(this.folder, `seed-${seed}.c`), standalone(program));
    if (isFailure(result) || seed % 50 === 0) console.error(describe(result));
  }

  async #reduce(seed: number): Promise<void> {
    const [program, failure] = [await generate(seed), present(this.results.bySeed.get(seed))];
    if (!(await isDefined(standalone(program)))) {
      return console.error(`seed ${seed} is not reduced: GCC finds fault with the program itself`);
    }
    const judge = (candidate: string): Promise<Verdict> => this.#judge({ program: candidate, setup: failure });
    const reduced = await reduce(program, failure, judge, this.options.reduce);
    const file = join(this.folder, `seed-${seed}.reduced.c`);
    writeFileSync(file, standalone(reduced));
    console.error(`${file}: reduced from ${program.length} bytes to ${reduced.length}`);
  }

  /** A lost worker cannot tell its time, so the wall time stands for that. */
  async #judge(work: Work): Promise<Verdict & { seconds: number }> {
    const started = performance.now();
    const answer = await this.pool.ask<Verdict & { seconds: number }>(work);
    if ("reply" in answer) return answer.reply;
    const { status, message } = answer.loss;
    const seconds = Math.round((performance.now() - started) / 1000);
    return { outcome: status === "crashed" ? "crash" : "over budget", message, seconds };
  }
}

async function main(): Promise<void> {
  const { data: options, error } = optionsSchema.safeParse(values);
  demand(options !== undefined, error ? z.prettifyError(error) : "");
  // A missing program or a misspelt name must stop the campaign, not be recorded for every seed.
  for (const command of [
    ["iverilog", "-V"],
    ["ghdl", "--version"],
  ] as const)
    await execute(command, ".");
  const { pipeline = "default", scheduler = "own" } = options;
  await configure(settingsOf({ pipeline, scheduler, simulator: "builtin" }));

  const folder = resolve(process.env.INIT_CWD ?? ".", options.out);
  mkdirSync(folder, { recursive: true });
  process.env.WAVESTEP_CACHE ??= join(folder, "cache");
  const commit = await execute(["git", "describe", "--always", "--dirty", "--exclude=*"], ".");
  const campaign = new Campaign(options, folder, commit.trim());
  await campaign.run().finally(campaign.pool.close);
  printSummary(campaign.results.all);
  process.exitCode = meetsTarget(campaign.results.all) ? 0 : 1;
}

await main().catch((error: unknown) => {
  if (!(error instanceof WavestepError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
});
