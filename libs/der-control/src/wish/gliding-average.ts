import { clamp, MAX_WINDOW_SECONDS } from '@sunkeel/contracts';
import { PvHistory } from './pv-history.js';

/**
 * The moving average of Seyedi 2019, equation 22, plus an offset that takes up a jump and then runs
 * down to nothing at the ramp limit.
 */
export class GlidingAverage {
  private readonly history: PvHistory;
  private readonly cyclesPerSecond: number;
  /** In cycles. Null when the battery was not driven in the previous one. */
  private window: number | null = null;
  private offsetKw = 0;

  constructor(cycleSeconds: number) {
    this.cyclesPerSecond = Math.round(1 / cycleSeconds);
    this.history = new PvHistory(MAX_WINDOW_SECONDS * this.cyclesPerSecond);
  }

  /**
   * After a pause it starts from the present output, which is PV plus `batteryKw`. The offset runs
   * down by `glideKw` a cycle. Without `glide`, a changed window holds at once.
   */
  next(
    pvKw: number,
    windowSeconds: number,
    batteryKw: number,
    glideKw: number,
    glide: boolean,
  ): number {
    const { history } = this;
    // A window of one second means no averaging, however short the cycle.
    const window = windowSeconds === 1 ? 1 : windowSeconds * this.cyclesPerSecond;
    history.push(pvKw);
    const meanKw = history.mean(window);
    if (this.window === null) this.offsetKw = pvKw + batteryKw - meanKw;
    else if (this.window !== window) {
      this.offsetKw = glide ? this.offsetKw + history.mean(this.window) - meanKw : 0;
    }
    this.window = window;
    this.offsetKw -= clamp(this.offsetKw, -glideKw, glideKw);
    return meanKw + this.offsetKw;
  }

  skip(pvKw: number | null): void {
    this.history.push(pvKw);
    this.pause();
  }

  /** The battery did not follow this cycle's average. */
  pause(): void {
    this.window = null;
  }
}
