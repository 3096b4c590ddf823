import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { inSweepFolder, isRunning, untimed } from "../packages/wavestep/test/sweeps.js";
import { startSlurm, stopSlurm } from "./slurm/cluster.js";

const probe = ["hal.dot", "--plugin", "./probe", "--schedulers", "probe"];
const points = [
  ...probe,
  "--sweep",
  "units.mul=1..5",
  "--sweep",
  "units.alu=1..4",
  "--sweep",
  "tag=1..25",
  "--jobs",
  "2",
];
const patiently = { timeout: 300_000, interval: 20 };
const hasSlurm = ["/usr/sbin/munged", "/usr/sbin/slurmctld", "/usr/sbin/slurmd", "/usr/bin/sbatch"].every(existsSync);

describe.runIf(hasSlurm || process.env.CI === "true")("with Slurm", () => {
  let folder, env;
  const queue = () => spawnSync("squeue", ["--noheader"], { env: { ...process.env, ...env }, encoding: "utf8" }).stdout;
  beforeAll(async () => void (env = await startSlurm((folder = mkdtempSync(join(tmpdir(), "slurm-"))))), 120_000);
  afterAll(() => stopSlurm(folder).then(() => rmSync(folder, { recursive: true })), 120_000);

  test("500 points, killed midway, resume without redoing finished work, and an array gives the same table", () =>
    inSweepFolder(
      {},
      async ({ start, runs, pathOf }) => {
        const killed = start(points);
        await expect.poll(() => runs().length, patiently).toBeGreaterThan(250);
        killed.child.kill("SIGKILL");
        await killed.ended;
        await expect.poll(() => runs().some(({ pid }) => isRunning(pid)), patiently).toBe(false);
        expect(runs().length).toBeLessThan(500);

        const { rows } = await start(points).ended;
        expect(rows.filter(({ status }) => status === "verified")).toHaveLength(500);
        expect(new Set(runs().map(({ point }) => point)).size).toBe(500);
        // Only the two that were under way may have run twice.
        expect(runs().length).toBeLessThanOrEqual(502);

        rmSync(pathOf("runs.log"));
        const array = await start([...points, "--jobs", "4", "--slurm", "--cache", "%j $(touch hit) 'cache'"], env)
          .ended;
        expect(untimed(array.rows)).toEqual(untimed(rows));
        expect(runs()).toHaveLength(500);
        expect(new Set(runs().map(({ task }) => task))).toEqual(new Set(["0", "1", "2", "3"]));
        expect(existsSync(pathOf("hit"))).toBe(false);
      },
      'a "folder"; `touch hit`\n#SBATCH %a',
    ));

  test("a loop or a crash in a task costs one row", () =>
    inSweepFolder({}, async ({ start }) => {
      const { rows } = await start(
        [...probe, "--sweep", "fault=loop,exit,none", "--timeout", "15", "-j", "1", "--slurm"],
        env,
      ).ended;
      expect(rows.map(({ status }) => status)).toEqual(["timeout", "crashed", "verified"]);
    }));

  test("an interrupt cancels the array, and a cancelled array leaves its rows to the next run", () =>
    inSweepFolder({}, async ({ start, runs, pathOf }) => {
      const looping = [...probe, "--option", "fault=loop", "--slurm"];
      const interrupted = start(looping, env);
      await expect.poll(runs, patiently).toHaveLength(1);
      interrupted.child.kill("SIGINT");
      expect((await interrupted.ended).log).toContain("interrupted with 0 of 1 job done");
      await expect.poll(queue, { ...patiently, interval: 500 }).toBe("");

      const cancelled = start(looping, env);
      await expect.poll(runs, patiently).toHaveLength(2);
      spawnSync("scancel", ["--name=wavestep"], { env: { ...process.env, ...env } });
      expect((await cancelled.ended).rows).toMatchObject([
        { message: expect.stringContaining("ended without this result") },
      ]);
      expect(readdirSync(pathOf(".wavestep/results"))).toEqual([]);
    }));

  test("what sbatch refuses is an error", () =>
    inSweepFolder({}, async ({ start }) => {
      const { status, error } = await start([...probe, "--sbatch=--partition=none"], env).ended;
      expect([status, error.message]).toEqual([1, expect.stringMatching(/Slurm did not take the sweep: .*partition/)]);
    }));
});
