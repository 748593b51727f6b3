/** Of the rating, a second. A larger surprise is doubted, unless the plant has lately been as surprising. */
const USUAL_REACH = 0.1;
/** A reading of nothing or of full scale is what a faulty link gives, so it is doubted sooner. */
const END_REACH = 0.01;
/** Of the rating: a power this near to 0 kW or to the rating is at an end of the scale. */
const END = 0.001;
/** Both reaches grow by this many times the largest surprise of the last seconds. */
const RECENT_TIMES = 4;
const RECENT_SECONDS = 20;
/** The usual reach is at least this many times the largest surprise of the last hour. */
const HOUR_TIMES = 1.5;
const HOUR_SECONDS = 3600;
/** A fall to 0 kW was a trip if the inverter stays off for this long. */
const OFF_SECONDS = 20;
/** An inverter that has tripped is believed at once if it trips again within this time. */
const TRIP_MEMORY_SECONDS = 7200;

export function isAtEnd(value: number, fullScale: number): boolean {
  return Math.min(value, fullScale - value) <= END * fullScale;
}

/** `move` is what weather does. A `jump` is real, but no slope: an inverter has tripped, say. */
export type Verdict = 'move' | 'jump' | 'doubt';

/**
 * Doubts a jump in PV power for one reading, and believes it when the next reading agrees. To doubt
 * a trip costs the grid as much as to believe a false one, so a device's own record decides those.
 */
export class JumpDoubt {
  /** 1 or -1 while a jump in that direction waits for the next reading. */
  private waiting = 0;
  private recentKw = 0;
  private hourKw = 0;
  /** Since a fall to 0 kW, while the power stays there. */
  private offSeconds: number | null = null;
  private secondsSinceTrip = Infinity;
  private readonly recentFading: number;

  constructor(
    private readonly ratingKw: number,
    private readonly cycleSeconds: number,
  ) {
    this.recentFading = Math.exp(-cycleSeconds / RECENT_SECONDS);
  }

  /** `gapCycles` have passed since the last reading that was believed. */
  judge(readingKw: number, expectedKw: number, gapCycles: number): Verdict {
    const { ratingKw, waiting } = this;
    const seconds = gapCycles * this.cycleSeconds;
    const sizeKw = Math.abs(readingKw - expectedKw);
    const direction = Math.sign(readingKw - expectedKw);
    const isOff = readingKw <= END * ratingKw;
    const trips = isOff && sizeKw > USUAL_REACH * ratingKw;
    const tripWasFalse = this.followTrip(isOff, seconds);
    this.waiting = 0;
    if (!trips && sizeKw <= this.reachKw(readingKw, seconds)) {
      // This reading takes a jump back, so the device's jumps cannot be trusted.
      if (waiting !== 0) this.secondsSinceTrip = Infinity;
      this.remember(sizeKw, seconds);
      return 'move';
    }
    const trusted = tripWasFalse || (trips && this.secondsSinceTrip < TRIP_MEMORY_SECONDS);
    if (waiting !== direction && !trusted) {
      this.waiting = direction;
      return 'doubt';
    }
    if (trips) this.offSeconds = 0;
    else if (!tripWasFalse) this.remember(sizeKw, seconds);
    return 'jump';
  }

  private reachKw(readingKw: number, seconds: number): number {
    const { ratingKw, recentKw, hourKw } = this;
    const scaleKw = ratingKw * Math.max(seconds, 1);
    if (isAtEnd(readingKw, ratingKw)) return END_REACH * scaleKw + RECENT_TIMES * recentKw;
    return Math.max(USUAL_REACH * scaleKw + RECENT_TIMES * recentKw, HOUR_TIMES * hourKw);
  }

  /** Returns true when the power is back too soon for its fall to have been a trip. */
  private followTrip(isOff: boolean, seconds: number): boolean {
    this.secondsSinceTrip += seconds;
    if (this.offSeconds === null) return false;
    this.offSeconds += seconds;
    if (isOff && this.offSeconds < OFF_SECONDS) return false;
    this.offSeconds = null;
    this.secondsSinceTrip = isOff ? 0 : Infinity;
    return !isOff;
  }

  private remember(sizeKw: number, seconds: number): void {
    const perSecondKw = sizeKw / Math.max(seconds, 1);
    this.recentKw = Math.max(this.recentKw * this.recentFading, perSecondKw);
    this.hourKw = Math.max(this.hourKw * (1 - seconds / HOUR_SECONDS), perSecondKw);
  }
}
