import { type BatteryResponse, clamp } from '@sunkeel/contracts';
import { FadingRatio } from './fading-ratio.js';
import { ReadingNoise } from './reading-noise.js';

/** A set-point overshoots a change at most this many times, however slow the battery. */
const LARGEST_LEAD = 3;
const GAIN_MEMORY_SECONDS = 60;
/** The measured gain stays within this share of the configured one. Beyond that it is a fault. */
const GAIN_RANGE = 0.1;
/** Of the rating: smaller powers say little about the gain. */
const TELLING_POWER = 0.01;
/** Half a watt. */
export const NEGLIGIBLE_KW = 0.0005;

/** What the battery will give for the set-points written so far. It learns the gain as it goes. */
export class BatteryModel {
  readonly noise: ReadingNoise;
  /** The set-points after the lag and before the gain, from the cycle being read to the last written. */
  private readonly laggedKw: Float64Array;
  /** The share of the way to its set-point that the battery goes in a cycle. */
  private readonly lagShare: number;
  private beforeWriteKw = 0;
  private gain: number;
  private readonly measuredGain: FadingRatio;

  constructor(
    private readonly response: BatteryResponse,
    ratingKw: number,
    delayCycles: number,
    cycleSeconds: number,
  ) {
    this.noise = new ReadingNoise(ratingKw, cycleSeconds);
    this.measuredGain = new FadingRatio(
      response.gain,
      TELLING_POWER * ratingKw,
      GAIN_MEMORY_SECONDS / cycleSeconds,
    );
    this.laggedKw = new Float64Array(Math.max(delayCycles, 1));
    this.lagShare = 1 - Math.exp(-cycleSeconds / response.lagSeconds);
    this.gain = response.gain;
  }

  /** What this cycle's reading should be. */
  get expectedKw(): number {
    return this.gain * this.laggedKw[0];
  }

  /** What it will give once the last set-point acts. */
  get plannedKw(): number {
    return this.gain * this.latestKw;
  }

  private get latestKw(): number {
    return this.laggedKw[this.laggedKw.length - 1];
  }

  /** Takes this cycle's reading, before a set-point is written. */
  measure(batteryKw: number): void {
    const { gain } = this.response;
    this.measuredGain.add(this.laggedKw[0], batteryKw);
    this.gain = clamp(this.measuredGain.value, gain * (1 - GAIN_RANGE), gain * (1 + GAIN_RANGE));
    this.noise.add(batteryKw - this.expectedKw);
  }

  /** Goes back to the configured gain, until the next reading. */
  forgetGain(): void {
    this.gain = this.response.gain;
  }

  /** The set-point that gives this power when it first acts. It overshoots to cancel the lag. */
  setpointFor(powerKw: number): number {
    const changeKw = powerKw / this.gain - this.latestKw;
    const setpointKw = this.latestKw + changeKw / Math.max(this.lagShare, 1 / LARGEST_LEAD);
    return Math.abs(setpointKw) < NEGLIGIBLE_KW ? 0 : setpointKw;
  }

  write(setpointKw: number): void {
    this.beforeWriteKw = this.latestKw;
    for (let k = 1; k < this.laggedKw.length; k++) this.laggedKw[k - 1] = this.laggedKw[k];
    this.rewrite(setpointKw);
  }

  /** The battery holds this set-point in place of the one that this cycle wrote. */
  rewrite(setpointKw: number): void {
    const { laggedKw, beforeWriteKw } = this;
    laggedKw[laggedKw.length - 1] = beforeWriteKw + this.lagShare * (setpointKw - beforeWriteKw);
  }

  /** Starts from a battery that steadily gives this power. */
  settle(batteryKw: number): void {
    this.laggedKw.fill(batteryKw / this.gain);
  }
}
