import { clamp, type Curtailment } from '@sunkeel/contracts';

/** An inverter may go to standby below this share of its rating. */
const LOWEST_LIMIT = 0.01;
/** A limit overshoots a fall at most this many times, however slow the inverter. */
const LARGEST_LEAD = 3;
/** What PV gives beyond its limit is remembered for about this long. */
const OVERSHOOT_SECONDS = 20;
/** The sun that PV has shown is forgotten over about this long, while nothing holds the PV back. */
const SUN_SECONDS = 900;

/** Writes the PV's limit, and knows what the limits written so far let it give in the coming cycles. */
export class PvLimiter {
  /** From writing a limit to the cycle in which it acts. */
  readonly delayCycles: number;
  /** An estimate of the PV power that the limit holds back. */
  curtailedKw = 0;
  /** The power that the last limit lets through, once the inverter has followed it. */
  latestOrderKw = Infinity;
  /** The limits after the inverter's lag, from this cycle's to the one that the last order gives. */
  private readonly ceilingsKw: Float64Array;
  private readonly lagShare: number;
  private overshootKw = 0;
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

  /** The most that the PV can give this many cycles from now. Infinity where it is not limited. */
  ceilingKw(cycles: number): number {
    const kw = this.ceilingsKw[Math.min(cycles, this.delayCycles - 1)];
    return kw < (1 - LOWEST_LIMIT) * this.ratingKw ? kw + this.overshootKw : Infinity;
  }

  /** Takes the PV power that this cycle has measured. */
  measure(pvKw: number, heldBack: boolean): void {
    const { cycleSeconds } = this;
    const overKw = this.ceilingKw(0) < Infinity ? Math.max(pvKw - this.ceilingsKw[0], 0) : 0;
    this.overshootKw += ((overKw - this.overshootKw) * cycleSeconds) / OVERSHOOT_SECONDS;
    if (!heldBack) this.sunKw += ((pvKw - this.sunKw) * cycleSeconds) / SUN_SECONDS;
    this.sunKw = Math.max(this.sunKw, pvKw);
    this.curtailedKw = heldBack ? this.sunKw - pvKw : 0;
  }

  /** Gives the limit that holds the PV to this power when it acts, or null for none. */
  limitTo(pvKw: number): number | null {
    const { ceilingsKw, lagShare, ratingKw } = this;
    const latestKw = ceilingsKw[this.delayCycles - 1];
    const wantedKw = pvKw - this.overshootKw;
    const ledKw = latestKw + (wantedKw - latestKw) / Math.max(lagShare, 1 / LARGEST_LEAD);
    const limitKw = clamp(Math.min(wantedKw, ledKw), LOWEST_LIMIT * ratingKw, ratingKw);
    ceilingsKw.copyWithin(0, 1);
    ceilingsKw[this.delayCycles - 1] = latestKw + lagShare * (limitKw - latestKw);
    this.latestOrderKw = limitKw + this.overshootKw;
    return limitKw < ratingKw ? limitKw : null;
  }
}
