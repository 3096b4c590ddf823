export { digestOf, digestOfFile, type Job, type Limits } from "./job.js";
export { Pool } from "./pool.js";
export { serve } from "./serve.js";
export type { SlurmOptions } from "./slurm.js";
export { sweep, type Progress, type SweepOptions } from "./sweep.js";
