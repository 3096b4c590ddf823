import { execFileSync, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { lookup } from "node:dns/promises";
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { availableParallelism, hostname, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

/** In the order in which they start. */
const daemons = ["munged", "slurmctld", "slurmd"];
const secondsToWait = 60;

/**
 * Starts a Slurm cluster of this one host, on loopback, with a key of its own. All its files are in `folder`.
 * Slurm's commands reach it if their environment has what this returns.
 */
export async function startSlurm(folder: string): Promise<{ SLURM_CONF: string }> {
  if (daemons.some((daemon) => processOf(folder, daemon))) throw new Error(`Slurm is already running in ${folder}`);
  for (const part of ["state", "spool"]) mkdirSync(join(folder, part), { recursive: true });
  chmodSync(folder, 0o755);
  const SLURM_CONF = join(folder, "slurm.conf");
  writeFileSync(join(folder, "munge.key"), randomBytes(1024), { mode: 0o600 });
  writeFileSync(SLURM_CONF, configuration(folder, await freePorts(2), await ownAddress()));
  // Otherwise slurmd asks systemd for a cgroup, which nothing here needs.
  writeFileSync(join(folder, "cgroup.conf"), "CgroupPlugin=cgroup/v1\n");

  const env = { ...process.env, SLURM_CONF, PATH: `${process.env.PATH}:/usr/sbin` };
  const run = (program: string, ...operands: string[]): unknown => execFileSync(program, operands, { env });
  const files = { "key-file": "key", socket: "socket", "pid-file": "pid", "log-file": "log", "seed-file": "seed" };
  const pathOf = (ending: string): string => join(folder, `munge${ending === "pid" ? "d" : ""}.${ending}`);
  try {
    run("munged", "--force", ...Object.entries(files).map(([flag, ending]) => `--${flag}=${pathOf(ending)}`));
    run("slurmctld", "-c");
    run("slurmd", "-N", "localhost");
    const state = (): string => spawnSync("sinfo", ["--noheader", "--format=%T"], { env, encoding: "utf8" }).stdout;
    await until(() => state().trim() === "idle", `Slurm did not come up; its logs are in ${folder}`);
  } catch (error) {
    await stopSlurm(folder);
    throw error;
  }
  return { SLURM_CONF };
}

/** Cancels the cluster's jobs, and ends its daemons. */
export async function stopSlurm(folder: string): Promise<void> {
  const env = { ...process.env, SLURM_CONF: join(folder, "slurm.conf") };
  if (daemons.every((daemon) => processOf(folder, daemon))) {
    spawnSync("scancel", ["--me"], { env });
    await until(() => spawnSync("squeue", ["--noheader"], { env }).stdout.length === 0, "Slurm's jobs did not end");
  }
  for (const daemon of daemons.toReversed()) {
    const pid = processOf(folder, daemon);
    if (pid) process.kill(pid, "SIGTERM");
    await until(() => !processOf(folder, daemon), `${daemon} did not stop`);
    rmSync(join(folder, `${daemon}.pid`), { force: true });
  }
}

function configuration(folder: string, [controllerPort, nodePort]: readonly number[], own: string): string {
  const { username } = userInfo();
  // A daemon listens either on the address of its host's name or on all, so only there can it keep to loopback.
  const [address, binding] = own.startsWith("127.") ? [own, "NoCtldInAddrAny,NoInAddrAny"] : ["127.0.0.1", ""];
  return `ClusterName=wavestep
SlurmctldHost=${hostname().split(".")[0]}(${address})
${binding && `CommunicationParameters=${binding}`}
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
NodeName=localhost NodeAddr=${address} CPUs=${availableParallelism()}
PartitionName=local Nodes=localhost Default=YES
`;
}

/** A file may outlive its process, and the number may then be another's. */
function processOf(folder: string, daemon: string): number | undefined {
  const file = join(folder, `${daemon}.pid`);
  const pid = existsSync(file) ? Number(readFileSync(file, "utf8")) : 0;
  try {
    return new RegExp(`^\\d+ \\(${daemon}\\) [^Z]`).test(readFileSync(`/proc/${pid}/stat`, "utf8")) ? pid : undefined;
  } catch {
    return undefined;
  }
}

async function ownAddress(): Promise<string> {
  return (await lookup(hostname(), 4).catch(() => ({ address: "" }))).address;
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer());
  await Promise.all(servers.map((server) => new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))));
  const ports = servers.map((server) => Number(Object(server.address()).port));
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  return ports;
}

async function until(holds: () => boolean, failure: string): Promise<void> {
  for (const end = Date.now() + secondsToWait * 1000; !holds(); await setTimeout(200)) {
    if (Date.now() > end) throw new Error(failure);
  }
}
