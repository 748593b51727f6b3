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
/** A reversed battery is tried again after the first time, and after twice as long each time more. */
const RETRY_SECONDS = { first: 600, longest: 86_400 };
const REVERSED =
  'battery: moves against its set-point, and is held at 0 kW until it is tried again. ' +
  'Find its "sign" with "sunkeel commission"';

/** Notices a battery that takes its set-points and does something else. */
export class Tracking {
  /** Driving a reversed battery would add to each ramp, so it rests for this many more cycles. */
  private restingCycles: number;
  private nextRestSeconds: number;
  /** An inverter takes a moment, so anything between its last few set-points counts as following. */
  private recentKw: number[] = [];
  private misses = 0;
  private opposed = 0;
  /** The last power measured while some set-point had its sign, or while it was nearer to 0 kW. */
  private agreedKw: number | null = null;
  private readonly settlingCycles: number;
  private readonly faultCycles: number;

  constructor(
    public ratingKw: number,
    private readonly response: BatteryResponse = TYPICAL_RESPONSE,
    private readonly cycleSeconds = 1,
    before?: Tracking,
  ) {
    const { delaySeconds, lagSeconds, refreshSeconds = 1 } = response;
    const seconds =
      delaySeconds + SETTLING_LAGS * lagSeconds + Math.max(refreshSeconds, SPARE_SECONDS);
    this.restingCycles = before?.restingCycles ?? 0;
    this.nextRestSeconds = before?.nextRestSeconds ?? RETRY_SECONDS.first;
    this.settlingCycles = Math.ceil(seconds / cycleSeconds);
    this.faultCycles = Math.round(FAULT_AFTER_SECONDS / cycleSeconds);
  }

  get reversed(): boolean {
    return this.restingCycles > 0;
  }

  /** Once a cycle. Gives the fault, or null. */
  check(setpointKw: number | null, measuredKw: number | null, uncertaintyKw = 0): string | null {
    if (this.reversed && --this.restingCycles > 0) return REVERSED;
    if (setpointKw === null || measuredKw === null) {
      this.recentKw = [];
      this.agreedKw = measuredKw;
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
    const away = this.movedAway(measuredKw, toleranceKw);
    this.opposed =
      away && !following && this.opposes(measuredKw, toleranceKw) ? this.opposed + 1 : 0;
    if (this.opposed >= this.faultCycles) return this.rest();
    // Counting down, not resetting, keeps the fault up while a set-point sweeps past a stuck value.
    this.misses = Math.max(0, Math.min(2 * this.faultCycles, this.misses + (following ? -1 : 1)));
    if (this.misses < this.faultCycles) return null;
    const [measured, told] = [measuredKw.toFixed(1), setpointKw.toFixed(1)];
    return `battery: does not follow its set-point (measures ${measured} kW, told ${told} kW)`;
  }

  /** A battery with a slew limit also gives the old sign for a while, but never more and more of it. */
  private movedAway(measuredKw: number, toleranceKw: number): boolean {
    const grownKw =
      Math.abs(measuredKw) - Math.max(Math.sign(measuredKw) * (this.agreedKw ?? measuredKw), 0);
    if (grownKw <= 0 || this.recentKw.some((kw) => kw * measuredKw > 0)) this.agreedKw = measuredKw;
    return this.agreedKw !== measuredKw && grownKw > toleranceKw;
  }

  private rest(): string {
    this.opposed = 0;
    this.restingCycles = this.nextRestSeconds / this.cycleSeconds;
    this.nextRestSeconds = Math.min(2 * this.nextRestSeconds, RETRY_SECONDS.longest);
    this.recentKw = [];
    this.misses = 0;
    return REVERSED;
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
