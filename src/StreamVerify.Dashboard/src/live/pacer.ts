/** After a job has run, it rests for this many times as long as it took. A slow server is thus asked less often. */
const restFactor = 4;
const longestRest = 60_000;

/** Runs a job when asked, one run at a time; the requests that come during a run or its rest become one more run. */
export class Pacer {
  private running: AbortController | undefined;
  private timer: number | undefined;
  private restUntil = 0;
  private isWanted = false;

  /** The job handles its own failures. */
  constructor(
    private readonly job: (signal: AbortSignal) => Promise<void>,
    private readonly shortestRest: () => number,
  ) {}

  soon(): void {
    this.isWanted = true;
    if (!this.running) this.timer ??= setTimeout(() => this.now(), this.restUntil - performance.now());
  }

  /** For what the user has just asked: abandons a run under way. */
  now(): void {
    this.stop();
    const run = (this.running = new AbortController());
    const start = performance.now();
    void this.job(run.signal).finally(() => {
      if (run.signal.aborted) return;
      const end = performance.now();
      this.running = undefined;
      this.restUntil = end + Math.min(longestRest, Math.max(this.shortestRest(), restFactor * (end - start)));
      if (this.isWanted) this.soon();
    });
  }

  stop(): void {
    this.running?.abort();
    clearTimeout(this.timer);
    [this.running, this.timer, this.isWanted] = [undefined, undefined, false];
  }
}
