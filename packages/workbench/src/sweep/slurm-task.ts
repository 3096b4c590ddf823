// One task of a Slurm array. It runs its share of a manifest's jobs, but for those that are done already.
import { readFileSync } from "node:fs";
import { present } from "@wavestep/ir";
import { keyOf, ResultCache } from "./cache.js";
import { Pool } from "./pool.js";
import { runJobs } from "./run-jobs.js";
import { manifestSchema } from "./slurm.js";

const manifest = manifestSchema.parse(JSON.parse(readFileSync(present(process.argv[2]), "utf8")));
const { folder, script, limits, tasks, jobs } = manifest;
process.chdir(folder);

const cache = new ResultCache(manifest.cache, limits);
const share = jobs.filter((job, index) => index % tasks === Number(process.env.SLURM_ARRAY_TASK_ID) && !cache.get(job));
const pool = new Pool({ script, size: 1, limits });
await runJobs(share, pool, cache, (job, { status }) => console.log(keyOf(job), status)).finally(pool.close);
