import { clamp, type Curtailment, LOWEST_PV_LIMIT } from '@sunkeel/contracts';

/** Of the rating: a ceiling above this has been lifted, and is only left over from the lag. */
const LIFTED = 0.999;
/** A limit overshoots a fall at most this many times, however slow the inverter. */
const LARGEST_PV_LEAD = 3;
/** Of the rating: PV further above its limit does not follow it. Less is the inverter's error. */
const LARGEST_ERROR = 0.03;
/** That error is learnt over about this time. */
const ERROR_SECONDS = 20;

/** Knows what the limits written so far let the PV give in the coming cycles. */
export class PvLimiter {
  /** From writing a limit to the cycle in which it acts. */
  readonly delayCycles: number;
  /** What the last limit lets through, once the inverter has followed it. */
  latestKw = Infinity;
  /** Whether the PV was at or below its limit when it was last measured. */
  follows = true;
  /** The limits after the inverter's lag, from this cycle's to the one that the last order gives. */
  private readonly ceilingsKw: Float64Array;
  private readonly lagShare: number;
  private errorKw = 0;
  private readonly shortfallKw: number;

  constructor(
    private readonly ratingKw: number,
    { delaySeconds, lagSeconds, shortfallPercent = 0 }: Curtailment,
    private readonly cycleSeconds: number,
  ) {
    this.delayCycles = Math.max(Math.round(delaySeconds / cycleSeconds), 1);
    this.ceilingsKw = new Float64Array(this.delayCycles).fill(ratingKw);
    this.shortfallKw = (ratingKw * shortfallPercent) / 100;
    this.lagShare = 1 - Math.exp(-cycleSeconds / lagSeconds);
  }

  /** The most that the PV can give this many cycles from now. Infinity where nothing holds it. */
  ceilingKw(cycles: number): number {
    const kw = this.ceilingsKw[Math.min(cycles, this.delayCycles - 1)];
    return this.follows && kw < LIFTED * this.ratingKw ? kw + this.errorKw : Infinity;
  }

  /** Takes the PV power that this cycle has measured. */
  measure(pvKw: number, heldBack: boolean): void {
    const { cycleSeconds, ratingKw } = this;
    const overKw = pvKw - this.ceilingsKw[0];
    this.follows = overKw <= LARGEST_ERROR * ratingKw;
    if (this.follows) {
      const errorKw = heldBack ? Math.max(overKw, 0) : 0;
      this.errorKw += ((errorKw - this.errorKw) * cycleSeconds) / ERROR_SECONDS;
    }
  }

  /** Takes the PV to stand at a limit of this power, as it may after a restart or a lost link. */
  startAt(pvKw: number): void {
    this.ceilingsKw.fill((this.latestKw = pvKw));
    this.follows = true;
  }

  /** Call it once a cycle. Gives the limit that holds the PV to this power when it acts, or null. */
  limitTo(pvKw: number): number | null {
    const { ceilingsKw, lagShare, ratingKw } = this;
    const lastKw = ceilingsKw[this.delayCycles - 1];
    const wantedKw = pvKw - this.errorKw;
    // A fall is led, to cancel the lag. A rise is not, since a quicker inverter would overshoot.
    const ledKw = lastKw + (wantedKw - lastKw) / Math.max(lagShare, 1 / LARGEST_PV_LEAD);
    const limitKw = clamp(Math.min(wantedKw, ledKw), LOWEST_PV_LIMIT * ratingKw, ratingKw);
    ceilingsKw.copyWithin(0, 1);
    ceilingsKw[this.delayCycles - 1] = lastKw + lagShare * (limitKw - lastKw);
    this.latestKw = Math.max(pvKw, 0);
    const writtenKw = limitKw + this.shortfallKw;
    return writtenKw < ratingKw ? writtenKw : null;
  }
}
