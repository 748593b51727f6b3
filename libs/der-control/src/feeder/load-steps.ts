import { clamp } from '@sunkeel/contracts';

/** Of the PV rating: a cloud seldom changes the slope of PV power by more than this in a second. */
const SHARPEST_BEND = 0.025;

/**
 * Adds up the sudden steps in a zone's metered power, which are switched load. A cloud's slope goes
 * on and a step does not, so a forecast that took a step for a slope would overshoot it severalfold.
 */
export class LoadSteps {
  private totalKw = 0;
  private previousKw: number | null = null;
  private slopeKw = 0;

  constructor(private readonly pvRatingKw: number) {}

  /** Call it once a second. It gives the steps so far. */
  next(readingKw: number): number {
    const changeKw = readingKw - (this.previousKw ?? readingKw);
    const bendKw = SHARPEST_BEND * this.pvRatingKw;
    this.slopeKw = clamp(changeKw, this.slopeKw - bendKw, this.slopeKw + bendKw);
    this.previousKw = readingKw;
    return (this.totalKw += changeKw - this.slopeKw);
  }

  /** After a gap in the readings. */
  restart(): void {
    this.previousKw = null;
    this.totalKw = this.slopeKw = 0;
  }
}
