import { clamp } from '@sunkeel/contracts';

/** Of a rule's allowance. Even an instant battery needs a margin, for its meter's error. */
export const LEAST_MARGIN = 0.01;
/** A late battery needs more, since a cloud's first second comes with no warning. */
const LEAST_LATE_MARGIN = 0.08;
/** The margin takes at most this share of the allowance, so that the output can still follow PV. */
const WIDEST_MARGIN = 0.85;
/** A miss adds this many times its size to the margin, which fades over the seconds of a cloud's edge. */
const EDGE_TIMES = 2.5;
const EDGE_SECONDS = 6;
/** It adds a little more, which fades as slowly as the weather changes. */
const WEATHER_TIMES = 0.6;
const WEATHER_SECONDS = 60;
/** The share of the margin that is kept when the battery is about to run out. */
const KEPT_MARGIN = 0.6;

/**
 * A late battery misses each planned output a little, by what PV did meanwhile. So plans stay
 * inside each rule by a margin that grows with the recent misses: small on a calm day, and wide
 * under a cloud's edge.
 */
export class Margin {
  private edgeMissKw = 0;
  private weatherMissKw = 0;
  private marginKw = 0;
  private readonly least: number;
  private readonly edgeFading: number;
  private readonly weatherFading: number;

  /** `caution` scales the part of the margin that follows the misses. */
  constructor(
    isLate: boolean,
    cycleSeconds: number,
    private readonly caution: number,
  ) {
    this.least = isLate ? LEAST_LATE_MARGIN : LEAST_MARGIN;
    this.edgeFading = Math.exp(-cycleSeconds / EDGE_SECONDS);
    this.weatherFading = Math.exp(-cycleSeconds / WEATHER_SECONDS);
  }

  /** Takes one cycle's miss. */
  add(missKw: number, noiseBandKw: number): void {
    this.edgeMissKw = Math.max(this.edgeMissKw * this.edgeFading, missKw);
    this.weatherMissKw = Math.max(this.weatherMissKw * this.weatherFading, missKw);
    const forMissesKw = EDGE_TIMES * this.edgeMissKw + WEATHER_TIMES * this.weatherMissKw;
    this.marginKw = this.caution * forMissesKw + noiseBandKw / 2;
  }

  /** The part of an allowance that plans may use on a calm day. */
  calmKw(allowanceKw: number): number {
    return allowanceKw * (1 - this.least);
  }

  /**
   * The part that they may use now. Some of the margin gives way to `neededKw`, since a battery
   * that runs out breaks a rule by far more than a miss does.
   */
  roomKw(allowanceKw: number, neededKw: number): number {
    if (allowanceKw === Infinity) return Infinity;
    const calmKw = this.calmKw(allowanceKw);
    const marginKw = Math.min(this.marginKw, WIDEST_MARGIN * calmKw);
    return clamp(neededKw, calmKw - marginKw, calmKw - KEPT_MARGIN * marginKw);
  }
}
