import { clamp, type Curtailment } from '@sunkeel/contracts';

/** An inverter may go to standby below this share of its rating. */
const LOWEST_LIMIT = 0.01;
/** Of the rating: a ceiling above this has been lifted, and is only left over from the lag. */
const LIFTED = 0.999;
/** A limit overshoots a fall at most this many times, however slow the inverter. */
const LARGEST_PV_LEAD = 3;
/** Of the rating: PV further above its limit does not follow it. Less is the inverter's error. */
const LARGEST_ERROR = 0.03;
/** That error is learnt over about this time. */
const ERROR_SECONDS = 20;
/** The most sun that PV has shown is forgotten over about this time, while nothing holds it back. */
const SHOWN_SUN_SECONDS = 1800;

/** Knows what the limits written so far let the PV give in the coming cycles. */
export class PvLimiter {
  /** From writing a limit to the cycle in which it acts. */
  readonly delayCycles: number;
  /** What the last limit lets through, once the inverter has followed it. */
  latestKw = Infinity;
  /** An estimate of what the limit holds back: the PV would give as much as it lately has. */
  curtailedKw = 0;
  /** The limits after the inverter's lag, from this cycle's to the one that the last order gives. */
  private readonly ceilingsKw: Float64Array;
  private readonly lagShare: number;
  private errorKw = 0;
  private follows = true;
  private sunKw = 0;

  constructor(
    private readonly ratingKw: number,
    { delaySeconds, lagSeconds }: Curtailment,
    private readonly cycleSeconds: number,
  ) {
    this.delayCycles = Math.max(Math.round(delaySeconds / cycleSeconds), 1);
    this.ceilingsKw = new Float64Array(this.delayCycles).fill(ratingKw);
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
    if (!heldBack) this.sunKw += ((pvKw - this.sunKw) * cycleSeconds) / SHOWN_SUN_SECONDS;
    this.sunKw = Math.max(this.sunKw, pvKw);
    this.curtailedKw = heldBack && this.follows ? this.sunKw - pvKw : 0;
  }

  /** Call it once a cycle. Gives the limit that holds the PV to this power when it acts, or null. */
  limitTo(pvKw: number): number | null {
    const { ceilingsKw, lagShare, ratingKw } = this;
    const lastKw = ceilingsKw[this.delayCycles - 1];
    const wantedKw = pvKw - this.errorKw;
    // A fall is led, to cancel the lag. A rise is not, since a quicker inverter would overshoot.
    const ledKw = lastKw + (wantedKw - lastKw) / Math.max(lagShare, 1 / LARGEST_PV_LEAD);
    const limitKw = clamp(Math.min(wantedKw, ledKw), LOWEST_LIMIT * ratingKw, ratingKw);
    ceilingsKw.copyWithin(0, 1);
    ceilingsKw[this.delayCycles - 1] = lastKw + lagShare * (limitKw - lastKw);
    this.latestKw = Math.max(pvKw, 0);
    return limitKw < ratingKw ? limitKw : null;
  }
}
