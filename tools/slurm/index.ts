// `start FOLDER` starts a Slurm cluster of this host, and prints the line that points a shell at it. `stop FOLDER` stops it.
import { resolve } from "node:path";
import { startSlurm, stopSlurm } from "./cluster.js";

const [action, given] = process.argv.slice(2);
const folder = resolve(process.env.INIT_CWD ?? ".", given ?? "");
if (given && action === "start") {
  const { SLURM_CONF } = await startSlurm(folder);
  console.log(`export SLURM_CONF='${SLURM_CONF.replaceAll("'", "'\\''")}'`);
} else if (given && action === "stop") {
  await stopSlurm(folder);
} else {
  console.error("usage: npm run slurm -- start|stop FOLDER");
  process.exitCode = 2;
}
