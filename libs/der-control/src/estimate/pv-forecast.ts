import { credence, ReadingNoise } from './reading-noise.js';
import { SlopeFit } from './slope-fit.js';

/** The least share of a surprise that is believed, so that a slow drift is followed through noise. */
const LEAST_CREDENCE = 0.15;
/** After a gap, the slope is corrected by this many times the surprise's mean slope. */
const GAP_SLOPE = 1.2;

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
  private fit: SlopeFit;

  constructor(
    private readonly ratingKw: number,
    private readonly cycleSeconds: number,
  ) {
    this.noise = new ReadingNoise(ratingKw, cycleSeconds);
    this.fit = new SlopeFit(ratingKw, cycleSeconds);
  }

  /** Forgets how the slope goes on, as when that was learnt from repeated readings. */
  unlearn(): void {
    this.fit = new SlopeFit(this.ratingKw, this.cycleSeconds);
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

  /** Goes on from here, as after a jump. */
  restart(levelKw: number, slopeKw = 0): void {
    this.levelKw = levelKw;
    this.slopeKw = this.previousSlopeKw = slopeKw;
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
