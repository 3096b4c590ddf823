import type { Progress } from "@wavestep/workbench";

const barWidth = 24;
const redrawMilliseconds = 100;

/** A bar that is redrawn on a terminal. A log gets a line for each tenth instead. */
export class ProgressBar {
  first: Progress | undefined;
  latest: Progress | undefined;
  #started = 0;
  #shownAt = -Infinity;

  constructor(
    private readonly write: (text: string) => void,
    /** Only a terminal has these. */
    private readonly columns: number | undefined,
  ) {}

  readonly show = (progress: Progress): void => {
    const [now, before] = [performance.now(), this.latest];
    if (!before) [this.first, this.#started] = [progress, now];
    this.latest = progress;
    if (this.columns === undefined) {
      const tenth = ({ done, total }: Progress): number => Math.floor((10 * done) / total);
      const isDue = now - this.#shownAt > 5000 && (!before || tenth(progress) > tenth(before));
      if (!isDue || progress.done === progress.total) return;
      this.write(`${this.#describe(progress, now)}\n`);
    } else {
      if (now - this.#shownAt < redrawMilliseconds) return;
      const bar = "#".repeat((barWidth * progress.done) / (progress.total || 1)).padEnd(barWidth, "-");
      this.write(`\r${`[${bar}] ${this.#describe(progress, now)}`.slice(0, this.columns - 1)}\x1b[K`);
    }
    this.#shownAt = now;
  };

  clear(): void {
    if (this.columns !== undefined && this.latest) this.write("\r\x1b[K");
  }

  #describe({ done, total, cached, unverified }: Progress, now: number): string {
    const seconds = Math.ceil(((now - this.#started) * (total - done)) / (done - cached) / 1000);
    const left = `${Math.floor(seconds / 60)}:${`${seconds % 60}`.padStart(2, "0")} left`;
    const parts = [
      `${done} of ${total} jobs`,
      cached > 0 && `${cached} cached`,
      unverified > 0 && `${unverified} not verified`,
      done > cached && left,
    ];
    return parts.filter(Boolean).join(", ");
  }
}
