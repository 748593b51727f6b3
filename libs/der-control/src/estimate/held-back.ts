import { clamp } from '@sunkeel/contracts';

/** The most sun that PV has shown is forgotten over about this time, while nothing holds it back. */
const SHOWN_SECONDS = 1800;
/** Of the rating, an hour: a clear morning's PV rises no faster. */
const STEEPEST_TREND = 0.25;
/** While PV is held back, the trend that it had dies away over about this time. */
const TREND_SECONDS = 7200;
/** Of the rating: a smaller estimate only says that PV has never shown more than its limit. */
const TELLING_SHARE = 0.002;

/**
 * Estimates the PV power that a limit holds back. Nobody can measure it, so PV is taken to offer as
 * much as it has lately shown, and to go on rising for a while if it was rising.
 */
export class HeldBack {
  /** Null while PV is held back and nothing says by how much. */
  kw: number | null = 0;
  private offeredKw = 0;
  private meanKw: number | null = null;
  private trendKwPerSecond = 0;

  constructor(
    private readonly ratingKw: number,
    private readonly cycleSeconds: number,
  ) {}

  /** Call it once a cycle. */
  next(pvKw: number, heldBack: boolean): void {
    const { ratingKw, cycleSeconds } = this;
    const fading = cycleSeconds / SHOWN_SECONDS;
    const meanKw = (this.meanKw = (this.meanKw ?? pvKw) * (1 - fading) + pvKw * fading);
    if (heldBack) {
      this.trendKwPerSecond *= 1 - cycleSeconds / TREND_SECONDS;
      this.offeredKw = Math.min(this.offeredKw + this.trendKwPerSecond * cycleSeconds, ratingKw);
    } else {
      this.trendKwPerSecond = clamp(
        (pvKw - meanKw) / SHOWN_SECONDS,
        0,
        (STEEPEST_TREND * ratingKw) / 3600,
      );
      this.offeredKw += fading * (pvKw - this.offeredKw);
    }
    this.offeredKw = Math.max(this.offeredKw, pvKw);
    const kw = this.offeredKw - pvKw;
    this.kw = !heldBack ? 0 : kw > TELLING_SHARE * ratingKw ? kw : null;
  }
}
