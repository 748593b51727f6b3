import { type BatteryResponse, TYPICAL_RESPONSE } from '@sunkeel/contracts';

const FAULT_AFTER_SECONDS = 5;
/** A lag is over after this many time constants. */
const SETTLING_LAGS = 2;
/** The delay may be this much longer than configured. */
const SPARE_SECONDS = 1;
const TOLERANCE_OF_RATING = 0.02;
const TOLERANCE_OF_SETPOINT = 0.06;
/** A reversed battery gives at least this share of its set-point, the wrong way. */
const MIRRORED_SHARE = 0.5;
const REVERSED =
  'battery: moves against its set-point, and is held at 0 kW until the gateway restarts. ' +
  'Find its "sign" with "sunkeel commission"';

/** Notices a battery that takes its set-points and does something else. */
export class Tracking {
  /** Driving such a battery would add to each ramp. At 0 kW nothing more can be learnt, so it stays set. */
  reversed = false;
  /** An inverter takes a moment, so anything between its last few set-points counts as following. */
  private recentKw: number[] = [];
  private misses = 0;
  private opposed = 0;
  private readonly settlingCycles: number;
  private readonly faultCycles: number;

  constructor(
    public ratingKw: number,
    private readonly response: BatteryResponse = TYPICAL_RESPONSE,
    cycleSeconds = 1,
  ) {
    const seconds = response.delaySeconds + SETTLING_LAGS * response.lagSeconds + SPARE_SECONDS;
    this.settlingCycles = Math.ceil(seconds / cycleSeconds);
    this.faultCycles = Math.round(FAULT_AFTER_SECONDS / cycleSeconds);
  }

  /** Once a cycle. Gives the fault, or null. */
  check(setpointKw: number | null, measuredKw: number | null, uncertaintyKw = 0): string | null {
    if (this.reversed) return REVERSED;
    if (setpointKw === null || measuredKw === null) {
      this.recentKw = [];
      this.misses = this.opposed = 0;
      return null;
    }
    this.recentKw = [...this.recentKw.slice(-this.settlingCycles), this.response.gain * setpointKw];
    const toleranceKw =
      uncertaintyKw +
      Math.max(TOLERANCE_OF_RATING * this.ratingKw, TOLERANCE_OF_SETPOINT * Math.abs(setpointKw));
    const following =
      measuredKw >= Math.min(...this.recentKw) - toleranceKw &&
      measuredKw <= Math.max(...this.recentKw) + toleranceKw;
    this.opposed = !following && this.opposes(measuredKw, toleranceKw) ? this.opposed + 1 : 0;
    this.reversed = this.opposed >= this.faultCycles;
    if (this.reversed) return REVERSED;
    // Counting down, not resetting, keeps the fault up while a set-point sweeps past a stuck value.
    this.misses = Math.max(0, Math.min(2 * this.faultCycles, this.misses + (following ? -1 : 1)));
    if (this.misses < this.faultCycles) return null;
    const [measured, told] = [measuredKw.toFixed(1), setpointKw.toFixed(1)];
    return `battery: does not follow its set-point (measures ${measured} kW, told ${told} kW)`;
  }

  /** Whether the power is like one of the recent set-points with its sign turned. */
  private opposes(measuredKw: number, toleranceKw: number): boolean {
    const sizeKw = Math.abs(measuredKw);
    const mirrored = (toldKw: number): boolean =>
      toldKw * measuredKw < 0 &&
      sizeKw >= MIRRORED_SHARE * Math.abs(toldKw) &&
      MIRRORED_SHARE * sizeKw <= Math.abs(toldKw);
    return sizeKw > toleranceKw && this.recentKw.some(mirrored);
  }
}
