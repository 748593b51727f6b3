import { clamp } from '@sunkeel/contracts';
import { FadingRatio } from './fading-ratio.js';
import { credence, ReadingNoise } from './reading-noise.js';

/** The share of PV's slope that is left a second later, until the plant has shown its own. */
const USUAL_DAMPING = 0.85;
const HIGHEST_DAMPING = 0.9;
const DAMPING_MEMORY_SECONDS = 600;
/** Of the rating, a second: gentler slopes say little about the damping. */
const TELLING_SLOPE = 0.002;
/** The least share of a surprise that is believed, so that a slow drift is followed through noise. */
const LEAST_CREDENCE = 0.15;

/**
 * PV power at the moment when a set-point written now will act: its level, plus its slope as that
 * dies away. The slope of a large plant lasts longer than a small one's, so the damping is learnt.
 */
export class PvForecast {
  readonly noise: ReadingNoise;
  /** How far the last forecast lay from the one before. */
  changeKw = 0;
  /** The last forecast. Null after a gap in the readings. */
  latestKw: number | null = null;
  private readonly damping: FadingRatio;
  private levelKw: number | null = null;
  /** A cycle. */
  private slopeKw = 0;

  constructor(
    private readonly ratingKw: number,
    private readonly delayCycles: number,
    private readonly cycleSeconds: number,
  ) {
    this.noise = new ReadingNoise(ratingKw, cycleSeconds);
    this.damping = new FadingRatio(
      USUAL_DAMPING ** cycleSeconds,
      TELLING_SLOPE * ratingKw * cycleSeconds,
      DAMPING_MEMORY_SECONDS / cycleSeconds,
    );
  }

  /** Call it once a cycle. A power that is not PV's alone is not `bounded` by 0 and the rating. */
  next(readingKw: number, aheadCycles = this.delayCycles, bounded = true): number {
    if (this.delayCycles === 0) return (this.latestKw = readingKw);
    this.noise.add(readingKw);
    const damping = clamp(this.damping.value, 0, HIGHEST_DAMPING ** this.cycleSeconds);
    const expectedKw = (this.levelKw ?? readingKw) + damping * this.slopeKw;
    const surpriseKw = readingKw - expectedKw;
    const share = Math.max(credence(surpriseKw, this.noise.bandKw), LEAST_CREDENCE);
    const slopeKw = damping * this.slopeKw + share ** 2 * surpriseKw;
    this.damping.add(this.slopeKw, slopeKw);
    this.slopeKw = slopeKw;
    this.levelKw = expectedKw + share * surpriseKw;

    // The sum of the damped slope over the cycles of the delay.
    const aheadKw = (slopeKw * damping * (1 - damping ** aheadCycles)) / (1 - damping);
    const [leastKw, mostKw] = [Math.min(readingKw, 0), Math.max(readingKw, this.ratingKw)];
    const forecastKw = bounded
      ? clamp(this.levelKw + aheadKw, leastKw, mostKw)
      : this.levelKw + aheadKw;
    this.changeKw = forecastKw - (this.latestKw ?? forecastKw);
    return (this.latestKw = forecastKw);
  }

  /** After a gap in the readings. */
  restart(): void {
    this.levelKw = this.latestKw = null;
    this.slopeKw = 0;
  }
}
