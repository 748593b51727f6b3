/** Running sums of PV power, from which the mean over any window takes one subtraction. */
export class PvHistory {
  private readonly sums: Float64Array;
  private count = 0;
  private firstKw = 0;
  private latestKw = 0;

  constructor(longestWindow: number) {
    this.sums = new Float64Array(longestWindow + 1);
  }

  /** An unknown reading repeats the last known one, so that the window keeps its length in time. */
  push(pvKw: number | null): void {
    const { sums } = this;
    if (this.count === 0) {
      if (pvKw === null) return;
      this.firstKw = pvKw;
    }
    this.latestKw = pvKw ?? this.latestKw;
    const sum = sums[this.count % sums.length] + this.latestKw;
    this.count++;
    sums[this.count % sums.length] = sum;
    // Once a day, so that years of running cost no precision.
    if (this.count % sums.length === 0) for (let k = 0; k < sums.length; k++) sums[k] -= sum;
  }

  /** Of the last `window` readings. Those before the first count as equal to it. */
  mean(window: number): number {
    if (window === 1) return this.latestKw;
    const { sums, count } = this;
    const held = Math.min(window, count);
    const sum = sums[count % sums.length] - sums[(count - held) % sums.length];
    return (sum + (window - held) * this.firstKw) / window;
  }
}
