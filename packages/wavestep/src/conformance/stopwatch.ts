/** Time spent waiting, for a core, a simulator or a promise, counts this many times less than time spent working. */
const patience = 6;

/** It counts this process's work, so that a busy machine seldom changes a verdict or skips a case. */
export function startStopwatch(): { isPast(seconds: number): boolean } {
  const [started, usage] = [performance.now(), process.cpuUsage()];
  return {
    isPast(seconds) {
      const [elapsed, { user, system }] = [(performance.now() - started) / 1e3, process.cpuUsage(usage)];
      // The work is that of all threads, so it can exceed the time that has passed.
      const worked = Math.min(elapsed, (user + system) / 1e6);
      return Math.max(worked, elapsed / patience) > seconds;
    },
  };
}
