// A thread of each worker process, since the main one may be in a loop. It ends the process, and all that this has
// started, once it takes too much memory or its parent has gone.
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";

const { megabytes, parent }: { megabytes: number; parent: number } = workerData;

setInterval(() => {
  const isTooLarge = process.memoryUsage.rss() > megabytes * 2 ** 20;
  if (!isTooLarge && process.ppid === parent) return;
  try {
    if (isTooLarge) writeSync(2, "\nout of memory\n");
  } finally {
    process.kill(process.platform === "win32" ? process.pid : -process.pid, "SIGKILL");
  }
}, 100);
