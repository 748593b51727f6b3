import { clamp } from '@sunkeel/contracts';
import { credence, ReadingNoise } from './reading-noise.js';

/** The share of PV's slope that is left a second later, until the plant has shown its own. */
const USUAL_DAMPING = 0.85;
const HIGHEST_DAMPING = 0.95;
/** The same for the share of the slope's last change that goes on. */
const USUAL_BEND = 0.3;
const HIGHEST_BEND = 0.6;
const LEARNING_SECONDS = 600;
/** Of the rating, a second: gentler slopes say little about either share. */
const TELLING_SLOPE = 0.002;
/** The least share of a surprise that is believed, so that a slow drift is followed through noise. */
const LEAST_CREDENCE = 0.15;
/** After a gap, the slope is corrected by this many times the surprise's mean slope. */
const GAP_SLOPE = 1.2;

/** Learns how a slope goes on, by least squares with a fading memory. */
class SlopeFit {
  damping: number;
  bend: number;
  private readonly usualDamping: number;
  private readonly highestDamping: number;
  private readonly fading: number;
  /** The fading means of the products of a slope, its last change, and the slope that followed. */
  private slopeSlope = 0;
  private slopeChange = 0;
  private changeChange = 0;
  private slopeNext = 0;
  private changeNext = 0;

  constructor(
    private readonly tellingKw: number,
    cycleSeconds: number,
  ) {
    this.damping = this.usualDamping = USUAL_DAMPING ** cycleSeconds;
    this.highestDamping = HIGHEST_DAMPING ** cycleSeconds;
    this.bend = USUAL_BEND;
    this.fading = cycleSeconds / LEARNING_SECONDS;
  }

  add(slopeKw: number, changeKw: number, nextKw: number): void {
    const { fading } = this;
    this.slopeSlope += fading * (slopeKw * slopeKw - this.slopeSlope);
    this.slopeChange += fading * (slopeKw * changeKw - this.slopeChange);
    this.changeChange += fading * (changeKw * changeKw - this.changeChange);
    this.slopeNext += fading * (slopeKw * nextKw - this.slopeNext);
    this.changeNext += fading * (changeKw * nextKw - this.changeNext);

    // The usual values count as much as steady evidence of the telling size would.
    const weight = this.tellingKw * this.tellingKw;
    const a = this.slopeSlope + weight;
    const b = this.slopeChange;
    const c = this.changeChange + weight;
    const p = this.slopeNext + weight * this.usualDamping;
    const q = this.changeNext + weight * USUAL_BEND;
    this.bend = clamp((a * q - b * p) / (a * c - b * b), 0, HIGHEST_BEND);
    this.damping = clamp((p - b * this.bend) / a, 0, this.highestDamping);
  }
}

/**
 * Where a power is heading: its level, plus its slope as that dies away. The slope of a large
 * plant lasts longer than a small one's, so that is learnt. Slopes are in kW a cycle.
 */
export class PvForecast {
  readonly noise: ReadingNoise;
  /** The power in this cycle. NaN until it has been set. */
  levelKw = NaN;
  private slopeKw = 0;
  private previousSlopeKw = 0;
  private earlierSlopeKw = 0;
  private readonly fit: SlopeFit;

  constructor(ratingKw: number, cycleSeconds: number) {
    this.noise = new ReadingNoise(ratingKw, cycleSeconds);
    this.fit = new SlopeFit(TELLING_SLOPE * ratingKw * cycleSeconds, cycleSeconds);
  }

  /** Moves on by one cycle, to where the power is expected. */
  advance(): void {
    this.earlierSlopeKw = this.previousSlopeKw;
    this.previousSlopeKw = this.slopeKw;
    this.slopeKw = this.slopeAfter(this.previousSlopeKw, this.earlierSlopeKw);
    this.levelKw += this.slopeKw;
  }

  /** Takes this cycle's reading. `gapCycles` have passed since the one before it. */
  correct(readingKw: number, gapCycles: number): void {
    this.noise.add(readingKw);
    const surpriseKw = readingKw - this.levelKw;
    const share = Math.max(credence(surpriseKw, this.noise.bandKw), LEAST_CREDENCE);
    this.levelKw += share * surpriseKw;
    if (gapCycles === 1) {
      this.slopeKw += share * share * surpriseKw;
      this.fit.add(this.previousSlopeKw, this.previousSlopeKw - this.earlierSlopeKw, this.slopeKw);
    } else {
      const slopeKw = (GAP_SLOPE * share * share * surpriseKw) / gapCycles;
      this.slopeKw += slopeKw;
      this.previousSlopeKw += slopeKw;
    }
  }

  /** Goes on from this level with no slope, as after a jump. */
  restart(levelKw: number): void {
    this.levelKw = levelKw;
    this.slopeKw = this.previousSlopeKw = 0;
  }

  aheadKw(cycles: number): number {
    let { levelKw, slopeKw, previousSlopeKw } = this;
    for (let k = 0; k < cycles; k++) {
      const nextKw = this.slopeAfter(slopeKw, previousSlopeKw);
      previousSlopeKw = slopeKw;
      levelKw += slopeKw = nextKw;
    }
    return levelKw;
  }

  private slopeAfter(slopeKw: number, previousKw: number): number {
    return this.fit.damping * slopeKw + this.fit.bend * (slopeKw - previousKw);
  }
}
