import { clamp } from '@sunkeel/contracts';

/** Of a rule's allowance. Even an instant battery needs a margin, for its meter's error. */
export const LEAST_MARGIN = 0.01;
/** A late battery needs more, since a cloud's first second comes with no warning. */
const LEAST_LATE_MARGIN = 0.055;
/** The margin takes at most this share of the allowance, so that the output can still follow PV. */
const WIDEST_MARGIN = 0.85;
/** A miss adds this many times its size to the margin, which fades over the seconds of a cloud's edge. */
const EDGE_TIMES = 2.5;
const EDGE_SECONDS = 5;
/** It adds a little more, which fades as slowly as the weather changes. */
const WEATHER_TIMES = 0.7;
const WEATHER_SECONDS = 60;
/** PV that moves may soon move faster, so this share of its move in a cycle is added too. */
const SLOPE_TIMES = 0.3;
/** So is this share of a battery's own recent error. */
const BATTERY_TIMES = 0.2;
/** The margin is this share wider on a side where PV can move by its whole rating, and narrower where it cannot move. */
const HEADROOM_EFFECT = 0.3;
/** A rule with a `passPercent` expects some misses, and gets this share of the margin. */
const LENIENT_SHARE = 0.5;
/** The share of the margin that is kept when the battery is about to run out. */
const KEPT_MARGIN = 0.6;

/** What a cycle knows of the ramp that it is in. */
export interface Outlook {
  /** How far PV moves until the plan acts. NaN if that is unknown. */
  pvChangeKw: number;
  /** PV power, as a share of its rating. */
  pvShare: number;
  /** How fast the output must move for the battery to last. */
  neededKwPerMinute: number;
  /** How far the battery has lately been from what its set-points should give. */
  batteryErrorKw: number;
}

/** For a caller that knows none of it. */
export const NO_OUTLOOK: Outlook = {
  pvChangeKw: NaN,
  pvShare: 0.5,
  neededKwPerMinute: 0,
  batteryErrorKw: 0,
};

/**
 * A late battery misses each planned output a little, by what PV did meanwhile. So plans stay
 * inside each rule by a margin that grows with the recent misses: small on a calm day, and wide
 * under a cloud's edge.
 */
export class Margin {
  private edgeMissKw = 0;
  private weatherMissKw = 0;
  private forMissesKw = 0;
  private readonly edgeFading: number;
  private readonly weatherFading: number;

  /** `caution` scales the part of the margin that follows the weather. */
  constructor(
    private readonly isLate: boolean,
    cycleSeconds: number,
    private readonly caution: number,
  ) {
    this.edgeFading = Math.exp(-cycleSeconds / EDGE_SECONDS);
    this.weatherFading = Math.exp(-cycleSeconds / WEATHER_SECONDS);
  }

  /** Takes the size of one cycle's miss. */
  add(missKw: number, noiseBandKw: number): void {
    this.edgeMissKw = Math.max(this.edgeMissKw * this.edgeFading, missKw);
    this.weatherMissKw = Math.max(this.weatherMissKw * this.weatherFading, missKw);
    const fadedKw = EDGE_TIMES * this.edgeMissKw + WEATHER_TIMES * this.weatherMissKw;
    this.forMissesKw = this.caution * fadedKw + noiseBandKw / 2;
  }

  /** The part of an allowance that plans may use on a calm day. */
  calmKw(allowanceKw: number): number {
    return allowanceKw * (1 - (this.isLate ? LEAST_LATE_MARGIN : LEAST_MARGIN));
  }

  /** What the present weather and battery add to the margin of a calm day. */
  forWeatherKw({ pvChangeKw, batteryErrorKw }: Outlook): number {
    const forSlopeKw = this.isLate ? this.caution * SLOPE_TIMES * Math.abs(pvChangeKw || 0) : 0;
    return this.forMissesKw + forSlopeKw + BATTERY_TIMES * batteryErrorKw;
  }

  /** How much of the margin one side of a rule needs. `headroom` is the share of its rating by which PV can move that way. */
  static scale(headroom: number, lenient: boolean): number {
    return (1 + HEADROOM_EFFECT * (2 * headroom - 1)) * (lenient ? LENIENT_SHARE : 1);
  }

  /**
   * The part of an allowance that plans may use now. Some of the margin gives way to `neededKw`,
   * since a battery that runs out breaks a rule by far more than a miss does.
   */
  roomKw(allowanceKw: number, scale: number, outlook: Outlook, neededKw: number): number {
    if (allowanceKw === Infinity) return Infinity;
    const calmKw = allowanceKw * (1 - (this.isLate ? scale * LEAST_LATE_MARGIN : LEAST_MARGIN));
    const marginKw = Math.min(scale * this.forWeatherKw(outlook), WIDEST_MARGIN * calmKw);
    return clamp(neededKw, calmKw - marginKw, calmKw - KEPT_MARGIN * marginKw);
  }
}
