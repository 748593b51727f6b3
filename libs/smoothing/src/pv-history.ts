import { MAX_WINDOW_SECONDS } from '@sunkeel/contracts';

const SLOTS = MAX_WINDOW_SECONDS + 1;

/** Running sums of PV power, from which the mean over any window takes one subtraction. */
export class PvHistory {
  private readonly sums = new Float64Array(SLOTS);
  private count = 0;
  private firstKw = 0;
  private latestKw = 0;

  /** An unknown second repeats the last known one, so that the window keeps its length in time. */
  push(pvKw: number | null): void {
    if (this.count === 0) {
      if (pvKw === null) return;
      this.firstKw = pvKw;
    }
    this.latestKw = pvKw ?? this.latestKw;
    const sum = this.sums[this.count % SLOTS] + this.latestKw;
    this.count++;
    this.sums[this.count % SLOTS] = sum;
    // Once a day, so that years of running cost no precision.
    if (this.count % SLOTS === 0) for (let k = 0; k < SLOTS; k++) this.sums[k] -= sum;
  }

  /** The sum of equation 22. Seconds before the first sample count as equal to it. */
  mean(windowSeconds: number): number {
    if (windowSeconds === 1) return this.latestKw;
    const held = Math.min(windowSeconds, this.count);
    const sum = this.sums[this.count % SLOTS] - this.sums[(this.count - held) % SLOTS];
    return (sum + (windowSeconds - held) * this.firstKw) / windowSeconds;
  }
}
