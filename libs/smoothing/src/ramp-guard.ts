import { type DerConfig, rampLimitKw } from '@sunkeel/contracts';

const MINUTE = 60;
const MINUTES_PER_HOUR = 60;
/** A meter's error must not turn a move to the limit into one past it. */
const LIMIT_SHARE = 0.99;
/** A minute's allowance may be used in this many seconds, and no faster. */
const FASTEST_SECONDS = 6;

/**
 * Keeps every minute of the output within the ramp limit. Unlike a constant slew rate, it lets a
 * move that fits the limit pass within seconds, so that the battery carries only the excess.
 */
export class RampGuard {
  private readonly outputs = new Float64Array(MINUTE);
  private readonly limitKw: number;
  private readonly stepKw: number;
  private head = 0;

  constructor(der: DerConfig) {
    this.limitKw = LIMIT_SHARE * rampLimitKw(der);
    this.stepKw = this.limitKw / FASTEST_SECONDS;
  }

  get latestKw(): number {
    return this.outputs[this.head];
  }

  /** The nearest output that the last minute allows. */
  allow(wishKw: number): number {
    let lowKw = this.latestKw - this.stepKw;
    let highKw = this.latestKw + this.stepKw;
    for (let k = 0; k < MINUTE; k++) {
      lowKw = Math.max(lowKw, this.outputs[k] - this.limitKw);
      highKw = Math.min(highKw, this.outputs[k] + this.limitKw);
    }
    return Math.min(Math.max(wishKw, lowKw), highKw);
  }

  record(outputKw: number): void {
    this.head = (this.head + 1) % MINUTE;
    this.outputs[this.head] = outputKw;
  }

  /** An output that the guard did not choose. Going back to the minute before would be a new ramp. */
  recordForced(outputKw: number): void {
    for (let k = 0; k < MINUTE; k++) {
      const kw = this.outputs[k];
      this.outputs[k] = Math.min(Math.max(kw, outputKw - this.limitKw), outputKw + this.limitKw);
    }
    this.record(outputKw);
  }

  /** Starts from a steady output. */
  settle(outputKw: number): void {
    this.outputs.fill(outputKw);
  }

  /**
   * The energy that the battery gives or takes while the output follows a sudden move of PV. The
   * output trails in stairs, which run half a limit ahead of a straight ramp.
   */
  energyKwh(moveKw: number): number {
    return Math.max(moveKw - this.limitKw / 2, 0) ** 2 / (2 * this.limitKw * MINUTES_PER_HOUR);
  }

  /** The largest move that this much energy can carry. */
  moveKw(energyKwh: number): number {
    const kwMinutes = Math.max(energyKwh, 0) * MINUTES_PER_HOUR;
    return this.limitKw / 2 + Math.sqrt(2 * this.limitKw * kwMinutes);
  }
}
