import { PvHistory } from './pv-history.js';

/** The moving average, plus an offset that takes up a jump and then runs down to nothing. */
export class GlidingAverage {
  private readonly history = new PvHistory();
  /** Null when the battery was not driven in the previous second. */
  private windowSeconds: number | null = null;
  private offsetKw = 0;

  constructor(private readonly glideKwPerSecond: number) {}

  next(pvKw: number, windowSeconds: number, glide: boolean): number {
    this.history.push(pvKw);
    const meanKw = this.history.mean(windowSeconds);
    if (this.windowSeconds === null) this.offsetKw = pvKw - meanKw;
    else if (this.windowSeconds !== windowSeconds) {
      this.offsetKw = glide ? this.offsetKw + this.history.mean(this.windowSeconds) - meanKw : 0;
    }
    this.windowSeconds = windowSeconds;
    this.offsetKw -=
      Math.sign(this.offsetKw) * Math.min(Math.abs(this.offsetKw), this.glideKwPerSecond);
    return meanKw + this.offsetKw;
  }

  skip(pvKw: number | null): void {
    this.history.push(pvKw);
    this.windowSeconds = null;
  }
}
